package dev.levee.sidecar.proxy;

import dev.levee.core.http.Header;
import dev.levee.core.http.RefusalCode;
import dev.levee.core.http.Reply;
import io.netty.handler.codec.http.HttpHeaderNames;
import io.netty.handler.codec.http.HttpHeaders;

/** gRPC clients read a status from headers of their own, and ignore an HTTP error's body. */
final class Grpc {
  private static final String TYPE = "application/grpc";

  private Grpc() {}

  /** gRPC-Web is plain HTTP, and does not count. */
  static boolean isCall(HttpHeaders headers) {
    String type = headers.get(HttpHeaderNames.CONTENT_TYPE);
    return type != null
        && type.regionMatches(true, 0, TYPE, 0, TYPE.length())
        && (type.length() == TYPE.length() || type.charAt(TYPE.length()) != '-');
  }

  /** The headers of a response that is nothing but this reply's status. */
  static HeaderList refusal(Reply reply) {
    HeaderList fields = status(reply.code()).add(HttpHeaderNames.CONTENT_TYPE, TYPE);
    for (Header header : reply.headers()) {
      if (header.name().equalsIgnoreCase("retry-after")) {
        fields.add("grpc-retry-pushback-ms", header.value() + "000");
      }
      if (!header.name().equalsIgnoreCase("content-type")) {
        fields.add(header.name(), header.value());
      }
    }
    return fields;
  }

  static HeaderList status(RefusalCode code) {
    String status =
        switch (code.status()) {
          case 400 -> "3"; // INVALID_ARGUMENT
          case 401 -> "16"; // UNAUTHENTICATED
          case 403 -> "7"; // PERMISSION_DENIED
          case 429 -> "8"; // RESOURCE_EXHAUSTED
          case 504 -> "4"; // DEADLINE_EXCEEDED
          default -> "14"; // UNAVAILABLE
        };
    return new HeaderList().add("grpc-status", status).add("grpc-message", code.label());
  }
}
