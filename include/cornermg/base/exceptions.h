#ifndef cornermg_base_exceptions_h
#define cornermg_base_exceptions_h

#include <sstream>
#include <stdexcept>
#include <string>

/** Graded meshes, singular functions and multigrid for deal.II. */
namespace CornerMG
{
  /**
   * The base of all exceptions of this library, thrown in release builds too.
   */
  class Exception : public std::runtime_error
  {
  public:
    using std::runtime_error::runtime_error;
  };

  /** A mesh, formula, parameter or argument cannot be used as given. */
  class ExcInvalidInput : public Exception
  {
  public:
    using Exception::Exception;
  };

  /** A matrix that must be positive definite is not. */
  class ExcIndefiniteMatrix : public ExcInvalidInput
  {
  public:
    using ExcInvalidInput::ExcInvalidInput;
  };

  /** An iteration ended before it reached its tolerance. */
  class ExcNotConverged : public Exception
  {
  public:
    using Exception::Exception;
  };

  /**
   * The conjugate gradient method met a preconditioner that is not positive.
   */
  class ExcIndefinitePreconditioner : public ExcNotConverged
  {
  public:
    using ExcNotConverged::ExcNotConverged;
  };

  /** A file could not be written. */
  class ExcOutputFailed : public Exception
  {
  public:
    using Exception::Exception;
  };

  namespace internal
  {
    /** The arguments as a stream prints them, one after the other. */
    template <typename... Parts>
    std::string
    concatenate(const Parts &...parts)
    {
      std::ostringstream text;
      text.precision(10);
      (text << ... << parts);
      return text.str();
    }

    /** Throw an exception whose message consists of @p parts. */
    template <typename Error = ExcInvalidInput, typename... Parts>
    [[noreturn]] void
    fail(const Parts &...parts)
    {
      throw Error(concatenate(parts...));
    }

    /** Call fail() unless @p condition holds. */
    template <typename Error = ExcInvalidInput, typename... Parts>
    void
    require(const bool condition, const Parts &...parts)
    {
      if (!condition)
        fail<Error>(parts...);
    }
  } // namespace internal
} // namespace CornerMG

#endif
