package dev.levee.core.rule;

/**
 * Characters that show nothing. Database collations and name preparation ignore them, so a name
 * that has one is still the same account.
 */
final class InvisibleCharacters {
  private InvisibleCharacters() {}

  static String removeFrom(String text) {
    for (int i = 0; i < text.length(); i++) {
      if (text.charAt(i) < ' ' || text.charAt(i) > '~') {
        return text.codePoints()
            .filter(c -> !isInvisible(c))
            .collect(StringBuilder::new, StringBuilder::appendCodePoint, StringBuilder::append)
            .toString();
      }
    }
    return text;
  }

  /** Controls, format characters, and the rest of Unicode's default ignorable code points. */
  private static boolean isInvisible(int c) {
    int type = Character.getType(c);
    return type == Character.CONTROL
        || type == Character.FORMAT
        || type == Character.SURROGATE
        || c == 0x034f // The grapheme joiner.
        || c == 0x115f // Hangul fillers.
        || c == 0x1160
        || c == 0x3164
        || c == 0xffa0
        || c == 0x17b4 // Khmer's inherent vowels.
        || c == 0x17b5
        || c == 0x1806 // The Mongolian soft hyphen, which RFC 3454 drops.
        || c == 0x2065
        || c == 0x2800 // The blank Braille pattern.
        || (c >= 0x180b && c <= 0x180f) // Variation selectors.
        || (c >= 0xfe00 && c <= 0xfe0f)
        || (c >= 0xfff0 && c <= 0xfff8)
        || (c >= 0xe0000 && c <= 0xe0fff); // Tags, and more variation selectors.
  }
}
