package dev.levee.core.http;

import dev.levee.core.net.Address;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The head of a request. Each char of its text stands for one byte as it was sent. */
public interface Request {
  String method();

  /** The request target as it was sent: path and query, an absolute URL, or {@code *}. */
  String target();

  /** The other end of the connection, or the source that the PROXY protocol named. */
  Address peer();

  /** The first line with this lower-case name. {@code host} also answers for {@code :authority}. */
  @Nullable String header(String name);

  /** Every line with this lower-case name, in order. */
  List<String> headers(String name);

  /** Whether this is a line of an access log, which has no body, no password and few headers. */
  default boolean fromLog() {
    return false;
  }
}
