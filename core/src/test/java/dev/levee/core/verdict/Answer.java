package dev.levee.core.verdict;

import static org.assertj.core.api.Assertions.assertThat;

import dev.levee.core.http.BodyWatcher;
import dev.levee.core.http.Header;
import dev.levee.core.http.Response;
import dev.levee.core.net.Address;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.Consumer;

/** One sending of an {@link Ask}, and what came of it so far. */
final class Answer implements Exchange {
  private final Ask ask;
  private Runnable onLeave = () -> {};
  final Map<String, String> headers = new TreeMap<>(String.CASE_INSENSITIVE_ORDER);
  Verdict verdict;
  boolean bodyRead;

  /** Whether the body was stopped on its way, so that the app never had the whole request. */
  boolean cutOff;

  long decidedAtMillis;
  int status;
  String body;
  String code;

  Answer(Ask ask) {
    this.ask = ask;
  }

  boolean admitted() {
    return verdict instanceof Verdict.Admitted && !cutOff;
  }

  boolean waiting() {
    return verdict == null;
  }

  long number(String header) {
    assertThat(headers).containsKey(header);
    return Long.parseLong(headers.get(header));
  }

  void finish(int appStatus) {
    status = appStatus;
    ((Verdict.Admitted) verdict).answered(Response.of(appStatus), headers::put);
    ((Verdict.Admitted) verdict).finished();
  }

  void leave() {
    onLeave.run();
  }

  @Override
  public void decide(Verdict given) {
    assertThat(verdict).as("an earlier verdict").isNull();
    verdict = given;
    decidedAtMillis = ask.pod.nowMillis;
    if (given instanceof Verdict.Refused refused) {
      status = refused.reply().status();
      body = refused.reply().body();
      code = refused.reply().code().label();
      refused.reply().headers().forEach(header -> headers.put(header.name(), header.value()));
    } else if (given instanceof Verdict.Served served) {
      status = served.reply().status();
      body = served.reply().body();
      served.reply().headers().forEach(header -> headers.put(header.name(), header.value()));
    } else if (cutOff) {
      status = 413;
      ((Verdict.Admitted) given).finished();
    } else if (ask.status != null) {
      finish(ask.status);
    }
  }

  @Override
  public void readBody(int maxBytes, Consumer<byte[]> done) {
    bodyRead = true;
    done.accept(Arrays.copyOf(ask.body, Math.min(ask.body.length, maxBytes + 1)));
  }

  /** Shows the body in small pieces, as a socket might deliver it. */
  @Override
  public void watchBody(BodyWatcher watcher) {
    for (int at = 0; at < ask.body.length && !cutOff; at += 61) {
      int length = Math.min(61, ask.body.length - at);
      cutOff =
          !watcher.accepts(ByteBuffer.wrap(ask.body, at, length), at + length == ask.body.length);
    }
    watcher.close();
  }

  @Override
  public void after(long delayMillis, Runnable task) {
    ask.pod.schedule(delayMillis, task);
  }

  @Override
  public void onLeave(Runnable task) {
    onLeave = task;
  }

  @Override
  public String method() {
    return ask.method;
  }

  @Override
  public String target() {
    return ask.target;
  }

  @Override
  public Address peer() {
    return ask.peer;
  }

  @Override
  public String header(String name) {
    return headers(name).stream().findFirst().orElse(null);
  }

  @Override
  public List<String> headers(String name) {
    return ask.headers.stream()
        .filter(header -> header.name().equals(name))
        .map(Header::value)
        .toList();
  }
}
