package dev.levee.core.http;

import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The head of the app's answer. */
public interface Response {
  int status();

  /** Every line with this lower-case name, in order. */
  List<String> headers(String name);

  /** The first line with this lower-case name. */
  default @Nullable String header(String name) {
    List<String> lines = headers(name);
    return lines.isEmpty() ? null : lines.get(0);
  }

  /** An answer of which only the status is known. */
  static Response of(int status) {
    return of(status, Map.of());
  }

  /**
   * An answer with one line for each header.
   *
   * @param headers by lower-case name
   */
  static Response of(int status, Map<String, String> headers) {
    return new Response() {
      @Override
      public int status() {
        return status;
      }

      @Override
      public List<String> headers(String name) {
        return Stream.ofNullable(headers.get(name)).toList();
      }
    };
  }
}
