package dev.levee.core.net;

import java.util.HexFormat;
import org.jspecify.annotations.Nullable;

/** Reads the text forms of an address. Text that is not one gives null. */
final class AddressParser {
  private AddressParser() {}

  static @Nullable Address hop(String text, int from, int to) {
    while (from < to && isPadding(text.charAt(from))) {
      from++;
    }
    while (to > from && isPadding(text.charAt(to - 1))) {
      to--;
    }
    if (from < to && text.charAt(from) == '[') {
      int close = find(text, ']', from, to);
      return close < 0 ? null : bare(text, from + 1, close);
    }
    // Without brackets, what follows the last colon is a port only if it cannot be part of the
    // address.
    Address whole = bare(text, from, to);
    int colon = whole == null ? text.lastIndexOf(':', to - 1) : -1;
    boolean hasPort =
        colon >= from && (find(text, ':', from, colon) < 0 || isPort(text, colon + 1, to));
    return hasPort ? bare(text, from, colon) : whole;
  }

  private static boolean isPort(String text, int from, int to) {
    return to > from
        && to - from <= 5
        && text.substring(from, to).chars().allMatch(c -> c >= '0' && c <= '9');
  }

  static @Nullable Address bare(String text, int from, int to) {
    if (find(text, ':', from, to) < 0) {
      long bits = v4(text, from, to);
      return bits < 0 ? null : Address.v4(bits);
    }
    int zone = find(text, '%', from, to);
    return v6(text, from, zone < 0 ? to : zone);
  }

  /** Leading zeros are refused, since some readers take them for octal. */
  private static long v4(String text, int from, int to) {
    long bits = 0;
    int dots = 0;
    int part = -1;
    for (int i = from; i < to; i++) {
      char c = text.charAt(i);
      if (c == '.' && part >= 0 && dots++ < 3) {
        bits = bits << 8 | part;
        part = -1;
      } else if (c >= '0' && c <= '9' && part != 0) {
        part = Math.max(part, 0) * 10 + (c - '0');
        if (part > 255) {
          return -1;
        }
      } else {
        return -1;
      }
    }
    return dots == 3 && part >= 0 ? bits << 8 | part : -1;
  }

  private static @Nullable Address v6(String text, int from, int to) {
    int[] groups = new int[8];
    int count = 0;
    int gap = -1;
    int at = from;
    if (to - from >= 2 && text.startsWith("::", from)) {
      gap = 0;
      at += 2;
    }
    while (at < to) {
      int colon = find(text, ':', at, to);
      int end = colon < 0 ? to : colon;
      if (colon < 0 && find(text, '.', at, to) >= 0) {
        long tail = v4(text, at, to);
        if (tail < 0 || count > 6) {
          return null;
        }
        groups[count++] = (int) (tail >>> 16);
        groups[count++] = (int) (tail & 0xffff);
        break;
      }
      int group = hexGroup(text, at, end);
      if (group < 0 || count == 8 || end == to - 1) {
        return null;
      }
      groups[count++] = group;
      at = end + 1;
      if (at < to && text.charAt(at) == ':' && gap < 0) {
        gap = count;
        at++;
      }
    }
    if (gap < 0 ? count != 8 : count == 8) {
      return null;
    }
    long[] halves = new long[2];
    for (int i = 0; i < count; i++) {
      int place = gap >= 0 && i >= gap ? i + 8 - count : i;
      halves[place / 4] |= (long) groups[i] << (48 - 16 * (place & 3));
    }
    return new Address(halves[0], halves[1]);
  }

  private static int hexGroup(String text, int from, int to) {
    if (to == from || to - from > 4) {
      return -1;
    }
    for (int i = from; i < to; i++) {
      if (!HexFormat.isHexDigit(text.charAt(i))) {
        return -1;
      }
    }
    return HexFormat.fromHexDigits(text, from, to);
  }

  private static boolean isPadding(char c) {
    return c == ' ' || c == '\t' || c == '"';
  }

  private static int find(String text, char wanted, int from, int to) {
    for (int i = from; i < to; i++) {
      if (text.charAt(i) == wanted) {
        return i;
      }
    }
    return -1;
  }
}
