#include <cornermg/base/text.h>

#include <boost/locale/encoding_utf.hpp>

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <cstdio>
#include <numeric>

namespace CornerMG::internal
{
  namespace
  {
    std::size_t
    edit_distance(const std::string &a, const std::string &b)
    {
      std::vector<std::size_t> row(b.size() + 1);
      std::iota(row.begin(), row.end(), 0);
      for (const char letter : a)
        {
          std::size_t diagonal = row[0]++;
          for (std::size_t j = 0; j < b.size(); ++j)
            {
              const std::size_t replace = diagonal + (letter == b[j] ? 0 : 1);
              diagonal                  = row[j + 1];
              row[j + 1] = std::min({replace, row[j] + 1, diagonal + 1});
            }
        }
      return row.back();
    }

    std::string
    from_utf16(const std::string_view bytes, const bool big_endian)
    {
      std::u16string units;
      for (std::size_t i = 0; i + 1 < bytes.size(); i += 2)
        {
          const auto first  = static_cast<unsigned char>(bytes[i]);
          const auto second = static_cast<unsigned char>(bytes[i + 1]);
          units += static_cast<char16_t>(big_endian ? first * 256 + second :
                                                      second * 256 + first);
        }
      return boost::locale::conv::utf_to_utf<char>(units);
    }
  } // namespace

  std::string
  trim(const std::string_view text)
  {
    const char *const blank = " \t\r\n\v\f";
    const std::size_t first = text.find_first_not_of(blank);
    if (first == std::string_view::npos)
      return {};
    return std::string(
      text.substr(first, text.find_last_not_of(blank) - first + 1));
  }

  std::string
  lower_case(const std::string_view text)
  {
    std::string result(text);
    for (char &letter : result)
      if (letter >= 'A' && letter <= 'Z')
        letter = static_cast<char>(letter - 'A' + 'a');
    return result;
  }

  std::vector<std::string>
  split(const std::string_view text, const char separator)
  {
    std::vector<std::string> pieces;
    for (std::size_t first = 0; first <= text.size();)
      {
        const std::size_t last =
          std::min(text.find(separator, first), text.size());
        if (std::string piece = trim(text.substr(first, last - first));
            !piece.empty())
          pieces.push_back(std::move(piece));
        first = last + 1;
      }
    return pieces;
  }

  std::string
  join(const std::vector<std::string> &pieces, const std::string_view separator)
  {
    std::string text;
    for (std::size_t i = 0; i < pieces.size(); ++i)
      text.append(i > 0 ? separator : "").append(pieces[i]);
    return text;
  }

  std::optional<double>
  to_number(std::string_view text)
  {
    if (text.size() > 1 && text[0] == '+' && text[1] != '-')
      text.remove_prefix(1);
    double            value  = 0;
    const char *const end    = text.data() + text.size();
    const auto [stop, error] = std::from_chars(text.data(), end, value);
    if (error != std::errc() || stop != end || !std::isfinite(value))
      return std::nullopt;
    return value;
  }

  std::string
  format_number(const char *const format, const double value)
  {
    std::array<char, 400> text{};
    std::snprintf(text.data(), text.size(), format, value);
    return text.data();
  }

  std::string
  nearest_name(const std::string_view          word,
               const std::vector<std::string> &names)
  {
    const std::string wanted = lower_case(word.substr(0, 200));
    const auto        nearest =
      std::min_element(names.begin(), names.end(),
                       [&](const std::string &a, const std::string &b) {
                         return edit_distance(wanted, lower_case(a)) <
                                edit_distance(wanted, lower_case(b));
                       });
    return nearest == names.end() ? "" : *nearest;
  }

  std::string
  quote(const std::string_view text)
  {
    constexpr std::size_t limit = 200;
    std::string           shown = to_utf8(text.substr(0, limit));
    std::replace_if(
      shown.begin(), shown.end(),
      [](const unsigned char c) { return c < 32 || c == 127; }, ' ');
    return "'" + shown + (text.size() > limit ? "...'" : "'");
  }

  std::string
  to_utf8(const std::string_view text)
  {
    namespace conv = boost::locale::conv;
    try
      {
        return conv::utf_to_utf<char>(text.data(), text.data() + text.size(),
                                      conv::stop);
      }
    catch (const conv::conversion_error &)
      {
        std::u16string latin_1;
        for (const unsigned char byte : text)
          latin_1 += byte;
        return conv::utf_to_utf<char>(latin_1);
      }
  }

  std::string
  decode_text(const std::string_view bytes)
  {
    const std::string_view start = bytes.substr(0, 2);
    const bool             little_endian =
      start == "\xFF\xFE" ||
      (start.size() == 2 && start[0] != 0 && start[1] == 0);
    const bool big_endian =
      start == "\xFE\xFF" ||
      (start.size() == 2 && start[0] == 0 && start[1] != 0);
    const std::string text = little_endian || big_endian ?
                               from_utf16(bytes, big_endian) :
                               to_utf8(bytes);

    std::string result;
    result.reserve(text.size());
    for (std::size_t i = 0; i < text.size(); ++i)
      if (text[i] == '\r')
        {
          if (text[i + 1] != '\n')
            result += '\n';
        }
      else if (text[i] == '\xEF' && text.compare(i, 3, "\xEF\xBB\xBF") == 0)
        i += 2;
      else if (text[i] == '\xC2' && text[i + 1] == '\xA0')
        {
          result += ' ';
          ++i;
        }
      else
        result += text[i];
    return result;
  }
} // namespace CornerMG::internal
