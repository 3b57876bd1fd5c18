package dev.levee.detector.scenario;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.levee.core.http.BodyTap;
import dev.levee.core.net.Address;
import dev.levee.core.verdict.Exchange;
import dev.levee.core.verdict.Verdict;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.function.Consumer;
import java.util.stream.Stream;

/** One request of a story on its way through a gate, with the app's answer. */
final class PlayedStep implements Exchange {
  private final Story.Step step;
  int status;

  PlayedStep(Story.Step step) {
    this.step = step;
  }

  @Override
  public String method() {
    return step.method();
  }

  @Override
  public String target() {
    return step.target();
  }

  @Override
  public Address peer() {
    return Address.parse(step.from());
  }

  @Override
  public String header(String name) {
    return step.headers().get(name);
  }

  @Override
  public List<String> headers(String name) {
    return Stream.ofNullable(header(name)).toList();
  }

  @Override
  public void readBody(int maxBytes, Consumer<byte[]> done) {
    done.accept(step.body().getBytes(UTF_8));
  }

  @Override
  public void after(long delayMillis, Runnable task) {
    throw new AssertionError("stories have no queues");
  }

  @Override
  public void onLeave(Runnable task) {}

  @Override
  public void decide(Verdict verdict) {
    if (verdict instanceof Verdict.Refused refused) {
      status = refused.reply().status();
    } else if (verdict instanceof Verdict.Admitted admitted) {
      status = step.answer().status();
      admitted.answered(step.answer(), (name, value) -> {});
      BodyTap tap = admitted.bodyTap();
      if (tap != null) {
        tap.data(ByteBuffer.wrap(step.page().getBytes(UTF_8)));
        tap.end();
      }
      admitted.finished();
    }
  }
}
