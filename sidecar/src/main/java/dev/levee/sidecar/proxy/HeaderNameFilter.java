package dev.levee.sidecar.proxy;

import io.netty.handler.codec.http.HttpHeaders;

/**
 * A Bloom filter of one request's header names. The rules ask for dozens of headers that are mostly
 * absent, and Netty would hash each name in full to find that out.
 */
record HeaderNameFilter(long bits) {
  static HeaderNameFilter of(HttpHeaders headers) {
    long bits = 0;
    for (var lines = headers.iteratorCharSequence(); lines.hasNext(); ) {
      bits |= bit(lines.next().getKey());
    }
    return new HeaderNameFilter(bits);
  }

  boolean mayHave(String name) {
    return (bits & bit(name)) != 0;
  }

  /** From the length and the last character, whose low five bits are the same in either case. */
  private static long bit(CharSequence name) {
    int length = name.length();
    return length == 0 ? 1 : 1L << (length * 7 + (name.charAt(length - 1) & 31));
  }
}
