#include <cornermg/base/files.h>

#include <unistd.h>

#include <chrono>
#include <csignal>
#include <iostream>
#include <thread>

#include "app/failure.h"

namespace CornerMG::internal
{
  namespace
  {
    volatile std::sig_atomic_t speaks_on_interrupt = 0;

    extern "C" void
    on_interrupt(int /*signal*/)
    {
      constexpr std::string_view message =
        "\ncornermg: Interrupted. The output directory holds the levels that "
        "were finished.\n";
      remove_unfinished_file();
      [[maybe_unused]] const ssize_t written =
        speaks_on_interrupt != 0 ?
          write(STDERR_FILENO, message.data(), message.size()) :
          0;
      _exit(1);
    }
  } // namespace

  FailureChannel::FailureChannel(const Communicator &world)
  {
    if (world.size() == 1)
      return;
    MPI_Comm duplicate = MPI_COMM_NULL;
    MPI_Comm_dup(world.get(), &duplicate);
    channel = duplicate;
  }

  void
  FailureChannel::report(const std::string &message, const int status) const
  {
    using namespace std::chrono_literals;
    const int rank = static_cast<int>(channel.rank());
    for (int other = 0; other < static_cast<int>(channel.size()); ++other)
      if (other != rank)
        MPI_Send(nullptr, 0, MPI_BYTE, other, 0, channel.get());

    unsigned int n_failed = 1;
    int          lowest   = rank;
    for (const auto end = std::chrono::steady_clock::now() + 3s;
         n_failed < channel.size() && std::chrono::steady_clock::now() < end;)
      {
        int        has_message = 0;
        MPI_Status sender;
        MPI_Iprobe(MPI_ANY_SOURCE, 0, channel.get(), &has_message, &sender);
        if (has_message == 0)
          {
            std::this_thread::sleep_for(1ms);
            continue;
          }
        MPI_Recv(nullptr, 0, MPI_BYTE, sender.MPI_SOURCE, 0, channel.get(),
                 MPI_STATUS_IGNORE);
        ++n_failed;
        lowest = std::min(lowest, sender.MPI_SOURCE);
      }

    if (lowest == rank)
      std::cerr << "cornermg: " + message + "\n" << std::flush;
    if (n_failed == channel.size())
      return;
    speaks_on_interrupt = 0;
    std::this_thread::sleep_for(lowest == rank ? 100ms : 5s);
    MPI_Abort(MPI_COMM_WORLD, status);
  }

  void
  handle_interrupts(const bool speaks)
  {
    speaks_on_interrupt = speaks ? 1 : 0;
    std::signal(SIGINT, on_interrupt);
    std::signal(SIGTERM, on_interrupt);
    // A file size limit then makes the write fail, like a full disk.
    std::signal(SIGXFSZ, SIG_IGN);
  }
} // namespace CornerMG::internal
