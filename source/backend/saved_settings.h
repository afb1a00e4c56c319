#ifndef cornermg_backend_saved_settings_h
#define cornermg_backend_saved_settings_h

#include <cornermg/backend/backend.h>

namespace CornerMG::internal
{
  /** Puts a back end's settings back, even after an exception. */
  class SavedSettings
  {
  public:
    explicit SavedSettings(Backend &backend)
      : backend(backend)
      , saved(backend.settings)
    {
    }

    SavedSettings(const SavedSettings &) = delete;

    ~SavedSettings()
    {
      backend.settings = std::move(saved);
    }

  private:
    Backend       &backend;
    SolverSettings saved;
  };
} // namespace CornerMG::internal

#endif
