#include <cornermg/base/exceptions.h>
#include <cornermg/base/files.h>
#include <cornermg/base/memory.h>

#include <fcntl.h>
#include <unistd.h>

#include <atomic>
#include <cerrno>
#include <cstring>
#include <fstream>

namespace CornerMG::internal
{
  namespace
  {
    std::atomic<const char *> unfinished{nullptr};
  }

  void
  remove_unfinished_file()
  {
    if (const char *const name = unfinished)
      unlink(name);
  }

  std::string
  read_file(const std::filesystem::path &path, const std::string_view role)
  {
    std::error_code                    error;
    const std::filesystem::file_status status =
      std::filesystem::status(path, error);
    require(std::filesystem::exists(status), "The ", role, " '", path.string(),
            "' does not exist. Check its name and directory.");
    require(std::filesystem::is_regular_file(status) ||
              std::filesystem::is_fifo(status),
            "The ", role, " '", path.string(),
            "' is a directory or a device. Name a file.");
    const std::uintmax_t size = std::filesystem::file_size(path, error);
    require(error || size < available_memory() / 8, "The ", role, " '",
            path.string(), "' has ", size,
            " bytes, too many to read into the memory that is free.");
    std::ifstream file(path, std::ios::binary);
    require(file.is_open(), "The ", role, " '", path.string(),
            "' cannot be read: ", std::strerror(errno), ".");
    std::ostringstream content;
    content << file.rdbuf();
    return content.str();
  }

  void
  write_file_atomically(const std::filesystem::path &path,
                        std::string_view             content)
  {
    const std::string temporary =
      concatenate(path.string(), '.', getpid(), ".part");
    unfinished = temporary.c_str();
    const int file =
      open(temporary.c_str(), O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, 0666);
    int error = file < 0 ? errno : 0;
    while (error == 0 && !content.empty())
      if (const ssize_t written = write(file, content.data(), content.size());
          written >= 0)
        content.remove_prefix(written);
      else if (errno != EINTR)
        error = errno;
    if (file >= 0 && close(file) != 0 && error == 0)
      error = errno;
    if (error == 0 && rename(temporary.c_str(), path.c_str()) != 0)
      error = errno;
    unfinished = nullptr;
    if (error != 0)
      {
        unlink(temporary.c_str());
        fail<ExcOutputFailed>("Cannot write '", path.string(),
                              "': ", std::strerror(error),
                              ". What was written before is intact. Free some "
                              "space or choose another output directory.");
      }
  }
} // namespace CornerMG::internal
