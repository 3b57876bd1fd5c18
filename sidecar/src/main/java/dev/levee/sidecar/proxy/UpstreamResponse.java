package dev.levee.sidecar.proxy;

import dev.levee.core.http.Response;
import io.netty.handler.codec.http.HttpResponse;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The head of the app's answer, as the gate reads it. */
record UpstreamResponse(HttpResponse head) implements Response {
  @Override
  public int status() {
    return head.status().code();
  }

  @Override
  public List<String> headers(String name) {
    return head.headers().getAll(name);
  }

  @Override
  public @Nullable String header(String name) {
    return head.headers().get(name);
  }
}
