#ifndef cornermg_base_text_h
#define cornermg_base_text_h

#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace CornerMG::internal
{
  /** @p text without white space at its ends. */
  std::string
  trim(std::string_view text);

  /** @p text with ASCII letters in lower case. */
  std::string
  lower_case(std::string_view text);

  /** The trimmed pieces between the separators, without the empty ones. */
  std::vector<std::string>
  split(std::string_view text, char separator);

  /** The pieces with @p separator between them. */
  std::string
  join(const std::vector<std::string> &pieces, std::string_view separator);

  /** The finite number that is all of @p text, in any locale. */
  std::optional<double>
  to_number(std::string_view text);

  /** @p value as printf writes it under @p format. */
  std::string
  format_number(const char *format, double value);

  /** The name that takes the fewest edits to reach from @p word. */
  std::string
  nearest_name(std::string_view word, const std::vector<std::string> &names);

  /** The start of @p text in quotes, safe to print on a terminal. */
  std::string
  quote(std::string_view text);

  /**
   * UTF-8 with plain line feeds from UTF-8, UTF-16 or Latin-1, with or without
   * a byte-order mark and with any line ends. No-break spaces become spaces.
   */
  std::string
  decode_text(std::string_view bytes);

  /** @p text as UTF-8, reading it as Latin-1 if it is not UTF-8 already. */
  std::string
  to_utf8(std::string_view text);
} // namespace CornerMG::internal

#endif
