package dev.levee.core.classify;

import dev.levee.core.http.PercentDecoder;
import dev.levee.core.http.RequestTarget;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * Hides what may be secret or personal in a path, before the path is stored or shown. It errs
 * toward hiding: a hidden id costs an operator little, and a leaked reset link costs an account.
 */
public final class PathMask {
  private static final Pattern MAIL = Pattern.compile("(@|%40)[^@\\s]{1,253}\\.[a-z]{2}");
  private static final Pattern EXTENSION = Pattern.compile("\\.[a-z]{1,4}[0-9]?$");

  /** Folders whose children are tokens, even short ones. */
  private static final Pattern TOKEN_FOLDER =
      Pattern.compile(
          "([a-z]+[-_]?)?(reset|invit(e|ation)|verif(y|ication)|confirm(ation)?|activat(e|ion)|unsubscribe|token|magic|otp)s?([-_]?[a-z]+)?");

  /** Each such folder has one of these in its name, and they are much cheaper to look for. */
  private static final Needles TOKEN_FOLDER_STEMS =
      new Needles(
          List.of(
              "reset",
              "invit",
              "verif",
              "confirm",
              "activat",
              "unsubscribe",
              "token",
              "magic",
              "otp"));

  private static final Pattern SEPARATOR = Pattern.compile("[/;]");

  private static final int LONGEST_WORD = 23;

  /** The rest of a longer path is dropped. */
  private static final int MAX_LENGTH = 1024;

  private PathMask() {}

  /**
   * Replaces each such segment by {@code :token} or {@code :email}. Masking twice changes nothing.
   */
  public static String mask(String path) {
    return maskSegments(path, Map.of());
  }

  private static String maskSegments(String path, Map<String, String> parameters) {
    String[] segments = path.substring(0, Math.min(path.length(), MAX_LENGTH)).split("/", -1);
    boolean inTokenFolder = false;
    for (int i = 0; i < segments.length; i++) {
      String segment = segments[i];
      if (parameters.containsKey(segment)) {
        segments[i] = ":" + parameters.get(segment);
      } else if (isMail(segment)) {
        segments[i] = ":email";
      } else if (isToken(segment) || (inTokenFolder && isCode(segment))) {
        Matcher extension = EXTENSION.matcher(segment);
        segments[i] = ":token" + (extension.find() ? extension.group() : "");
      }
      inTokenFolder |=
          i < segments.length - 1
              && segment.length() <= LONGEST_WORD
              && TOKEN_FOLDER_STEMS.foundIn(segment)
              && TOKEN_FOLDER.matcher(segment).matches();
    }
    return String.join("/", segments);
  }

  /**
   * Masks a request's path, and also finds the tokens that only their capitals give away.
   *
   * @param parameters each parameter's name, by its value
   */
  public static String mask(RequestTarget target, Map<String, String> parameters) {
    String decoded = PercentDecoder.decode(target.rawPath());
    if (countBetween('A', 'Z', decoded) == 0) {
      return maskSegments(target.path(), parameters);
    }
    Map<String, String> hidden = new HashMap<>(parameters);
    for (String segment : SEPARATOR.split(decoded, MAX_LENGTH)) {
      if (hasRandomCase(segment)) {
        hidden.putIfAbsent(segment.toLowerCase(Locale.ROOT), "token");
      }
    }
    return maskSegments(target.path(), hidden);
  }

  /** In words, capitals are a small share, or all of the letters. */
  private static boolean hasRandomCase(String segment) {
    int capitals = countBetween('A', 'Z', segment);
    int small = countBetween('a', 'z', segment);
    return segment.length() >= 10
        && small > 0
        && capitals >= 3
        && capitals * 7 >= segment.length()
        && !isToken(segment.toLowerCase(Locale.ROOT));
  }

  private static int countBetween(char first, char last, String text) {
    int count = 0;
    for (int i = 0; i < text.length(); i++) {
      count += text.charAt(i) >= first && text.charAt(i) <= last ? 1 : 0;
    }
    return count;
  }

  static boolean isSecret(String segment) {
    return isToken(segment) || isMail(segment);
  }

  /** An image such as {@code logo@2x.png} has no mail address in it. */
  private static boolean isMail(String segment) {
    return (segment.indexOf('@') > 0 || segment.contains("%40"))
        && (segment.length() > 320
            || (MAIL.matcher(segment).find() && !segment.matches(".*@[0-9]x\\.[a-z]+")));
  }

  private static boolean isCode(String segment) {
    return !segment.startsWith(":")
        && (segment.length() >= 10
            || (segment.length() >= 4 && segment.chars().anyMatch(Character::isDigit)));
  }

  /**
   * Words and small numbers are short, have vowels, and seldom switch between letters and digits.
   * Random text fails one of those.
   */
  private static boolean isToken(String segment) {
    int run = 0;
    int digits = 0;
    int consonants = 0;
    int switches = 0;
    boolean wasDigit = false;
    for (int i = 0; i < segment.length(); i++) {
      char c = segment.charAt(i);
      boolean digit = c >= '0' && c <= '9';
      if (!digit && (c < 'a' || c > 'z')) {
        run = digits = consonants = 0;
        continue;
      }
      switches += run++ > 0 && digit != wasDigit ? 1 : 0;
      wasDigit = digit;
      digits = digit ? digits + 1 : 0;
      consonants = digit || "aeiouy".indexOf(c) >= 0 ? 0 : consonants + 1;
      if (run > LONGEST_WORD
          || digits >= 6
          || (consonants >= 6 && segment.length() >= 12)
          || (switches >= 3 && segment.length() >= 8)
          || (switches >= 1 && run >= 16)) {
        return true;
      }
    }
    return false;
  }
}
