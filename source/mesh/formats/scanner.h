#ifndef cornermg_mesh_formats_scanner_h
#define cornermg_mesh_formats_scanner_h

#include <cornermg/base/exceptions.h>

#include <algorithm>
#include <array>
#include <cstring>
#include <optional>
#include <string_view>
#include <vector>

namespace CornerMG::internal
{
  /** Like to_number(), but Fortran's exponent, as in 2.0D0, is a number too. */
  std::optional<double>
  to_real(std::string_view text);

  /**
   * The whole number that is all of @p text, if sums of a few cannot overflow.
   */
  std::optional<long long>
  to_integer(std::string_view text);

  /** Whether @p value is a whole number that a double holds exactly. */
  bool
  is_whole(double value);

  /** Whether @p text begins with @p start. */
  bool
  begins_with(std::string_view text, std::string_view start);

  /** The number whose binary form starts at @p data. */
  template <typename Number>
  Number
  from_bytes(const char *const data, const bool swap_bytes)
  {
    std::array<char, sizeof(Number)> bytes{};
    std::memcpy(bytes.data(), data, bytes.size());
    if (swap_bytes)
      std::reverse(bytes.begin(), bytes.end());
    Number value = 0;
    std::memcpy(&value, bytes.data(), bytes.size());
    return value;
  }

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

    /** Read the next word if it is @p wanted; otherwise stay in place. */
    bool
    accept(std::string_view wanted);

    /** The words of the next line that has any. */
    std::vector<std::string_view>
    fields();

    /** The number of bytes that are left. */
    std::size_t
    remaining() const
    {
      return content.size() - position;
    }

    /** The next @p n bytes. */
    std::string_view
    bytes(std::size_t n);

    /** The rest of the current line, left in place. */
    std::string_view
    rest_of_line() const
    {
      return std::string_view(content).substr(position,
                                              content.find('\n', position) -
                                                position);
    }

    /** The rest of the current line, which is then left behind. */
    std::string_view
    line();

    /** Move behind the next @p text, and return what lies before it. */
    std::string_view
    skip_past(std::string_view text);

    long long
    integer();

    double
    real();

    /** A word that was read before, as a whole number. */
    long long
    integer(std::string_view text) const;

    /** A word that was read before, as a finite number. */
    double
    real(std::string_view text) const;

    /** A value of a field, which is NaN unless it is a finite number. */
    double
    datum();

    /** Refuse a count of items that the rest of the file is too short for. */
    std::size_t
    count(long long n_items, const char *items) const;

    /** A number in binary form. */
    template <typename Number>
    Number
    binary(const bool swap_bytes)
    {
      return from_bytes<Number>(bytes(sizeof(Number)).data(), swap_bytes);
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
