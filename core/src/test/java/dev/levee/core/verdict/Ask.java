package dev.levee.core.verdict;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.levee.core.http.Header;
import dev.levee.core.net.Address;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.stream.IntStream;

/** A request to a {@link Pod}, which can be sent any number of times. */
final class Ask {
  final Pod pod;
  final String method;
  final String target;
  final List<Header> headers = new ArrayList<>();
  Address peer = Address.parse(Pod.CLIENT);
  byte[] body = new byte[0];
  Integer status = 200;

  Ask(Pod pod, String line) {
    this.pod = pod;
    this.method = line.substring(0, line.indexOf(' '));
    this.target = line.substring(line.indexOf(' ') + 1);
  }

  Ask from(String address) {
    peer = Address.parse(address);
    return this;
  }

  Ask with(String name, String value) {
    headers.add(new Header(name.toLowerCase(Locale.ROOT), value));
    return this;
  }

  Ask key(String key) {
    return with("X-Api-Key", key);
  }

  Ask as(String user, String... roles) {
    return with("Authorization", "Bearer " + pod.tokenFor(user, roles));
  }

  Ask body(String type, String text) {
    body = text.getBytes(UTF_8);
    return with("Content-Type", type);
  }

  Ask json(String text) {
    return body("application/json", text.replace('\'', '"'));
  }

  /** What the app answers. */
  Ask answered(int appStatus) {
    status = appStatus;
    return this;
  }

  /** The app holds the request until {@link Answer#finish}. */
  Ask slowly() {
    status = null;
    return this;
  }

  Answer send() {
    Answer answer = new Answer(this);
    pod.gate.judge(answer);
    return answer;
  }

  int status() {
    return send().status;
  }

  /** Sends it so many times, and counts those that reached the app. */
  int admitted(int times) {
    return (int) IntStream.range(0, times).filter(i -> send().admitted()).count();
  }
}
