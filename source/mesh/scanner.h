#ifndef cornermg_mesh_scanner_h
#define cornermg_mesh_scanner_h

#include <cornermg/base/exceptions.h>

#include <algorithm>
#include <array>
#include <cstring>
#include <string_view>

namespace CornerMG::internal
{
  /** Reads the words and numbers of a mesh file, and says where a fault is. */
  class Scanner
  {
  public:
    /** With a @p comment character, the rest of its line is passed over. */
    explicit Scanner(std::string content, char comment = '\0');

    /** Whether only white space is left. */
    bool
    at_end();

    /** The next word, left in place; empty at the end. */
    std::string_view
    peek();

    std::string_view
    word();

    /** Read a word that must be @p wanted, in any letter case. */
    void
    expect(std::string_view wanted);

    /** The rest of the current line, which is then left behind. */
    std::string_view
    line();

    /** Move behind the next @p text. */
    void
    skip_past(std::string_view text);

    long long
    integer();

    double
    real();

    /** Refuse a count of items that the rest of the file is too short for. */
    std::size_t
    count(long long n_items, const char *items) const;

    /** A number in binary form. */
    template <typename Number>
    Number
    binary(const bool swap_bytes)
    {
      if (content.size() - position < sizeof(Number))
        truncated();
      std::array<char, sizeof(Number)> bytes{};
      position += content.copy(bytes.data(), bytes.size(), position);
      if (swap_bytes)
        std::reverse(bytes.begin(), bytes.end());
      Number value = 0;
      std::memcpy(&value, bytes.data(), bytes.size());
      return value;
    }

    /** Throw with the current line number in front of the message. */
    template <typename... Parts>
    [[noreturn]] void
    error(const Parts &...parts) const
    {
      fail("Line ", line_number(), ": ", parts...);
    }

  private:
    std::size_t
    line_number() const;

    [[noreturn]] void
    truncated() const;

    std::string content;
    std::size_t position = 0;
    char        comment;
  };
} // namespace CornerMG::internal

#endif
