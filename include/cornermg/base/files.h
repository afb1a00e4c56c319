#ifndef cornermg_base_files_h
#define cornermg_base_files_h

#include <filesystem>
#include <string>
#include <string_view>

namespace CornerMG::internal
{
  /** The bytes of a file. @p role, such as "mesh file", goes into messages. */
  std::string
  read_file(const std::filesystem::path &path, std::string_view role);

  /**
   * Replace a file so that it holds either its old or its whole new content.
   */
  void
  write_file_atomically(const std::filesystem::path &path,
                        std::string_view             content);

  /**
   * Remove what write_file_atomically() has begun. Safe in a signal handler.
   */
  void
  remove_unfinished_file();
} // namespace CornerMG::internal

#endif
