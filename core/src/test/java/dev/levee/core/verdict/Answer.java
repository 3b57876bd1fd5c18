package dev.levee.core.verdict;

import static org.assertj.core.api.Assertions.assertThat;

import dev.levee.core.http.Header;
import dev.levee.core.http.Response;
import dev.levee.core.net.Address;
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
  long decidedAtMillis;
  int status;
  String body;
  String code;

  Answer(Ask ask) {
    this.ask = ask;
  }

  boolean admitted() {
    return verdict instanceof Verdict.Admitted;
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
    } else if (ask.status != null) {
      finish(ask.status);
    }
  }

  @Override
  public void readBody(int maxBytes, Consumer<byte[]> done) {
    done.accept(ask.body.length > maxBytes ? null : ask.body);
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
