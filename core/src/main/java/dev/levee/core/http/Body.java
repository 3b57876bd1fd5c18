package dev.levee.core.http;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.function.Consumer;
import java.util.function.Predicate;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Finds a field in a body, or in the start of one that is too long to hold. The declared type is
 * only a hint, because many apps ignore it: a field counts whether it is in JSON, in a form or in
 * multipart.
 *
 * <p>What is found in the start of a long body is true only if the rest does not change it. So this
 * remembers what it was asked, and {@link #watcher} checks the rest for that.
 */
public final class Body {
  /** Shared by all threads, so it remembers nothing. */
  public static final Body EMPTY = new Body(new HeldBody(new byte[0], true, "", null), "", null);

  private static final Found NOTHING = new Found(List.of(), null);

  /** A name that no field has. */
  private static final String NO_FIELD = "\0";

  private static final JsonBody NO_JSON = new JsonBody(new byte[0], NO_FIELD);

  /** Why a body may name more than was found in it. */
  public enum Fault {
    OVERSIZED,
    MALFORMED
  }

  /** Every value of one field. */
  public record Found(List<String> values, @Nullable Fault fault) {}

  private final HeldBody held;
  private final String contentType;

  /**
   * A compressed body as an app reads it that ignores {@code Content-Encoding}. A gzip header can
   * hold any text, so the same bytes can be a form too.
   */
  private final @Nullable Body uninflated;

  private final boolean json;
  private final boolean form;
  private final boolean multipart;
  private final Map<String, JsonBody> asJson = new HashMap<>();

  /** The fields that the rest must not name, each with a test for the values that matter. */
  private final Map<String, Predicate<String>> watched = new LinkedHashMap<>();

  private boolean callsCounted;

  private Body(HeldBody held, String contentType, @Nullable Body uninflated) {
    this.uninflated = uninflated;
    this.held = held;
    this.contentType = contentType;
    String type = contentType.toLowerCase(Locale.ROOT);
    json = type.contains("json") || startsLikeJson(held);
    multipart = type.contains("multipart/");
    form = type.contains("urlencoded") || !(type.contains("json") || multipart);
  }

  /** Takes more than {@code maxBytes} for the start of a longer body. */
  public static Body of(Request request, byte[] bytes, int maxBytes) {
    String type = String.join(";", request.headers("content-type"));
    HeldBody sent = HeldBody.asSent(bytes, maxBytes);
    HeldBody held = sent.inflated(request, maxBytes);
    return new Body(held, type, held.coding().isEmpty() ? null : new Body(sent, type, null));
  }

  /** The whole body, inflated; null if only its start is held, or it could not be read. */
  public byte @Nullable [] content() {
    return held.whole() && held.fault() == null ? held.bytes() : null;
  }

  /** A dot in the name reaches into a nested object. */
  public Found find(String name) {
    Found found = peek(name);
    if (found.fault() == null) {
      watch(name, value -> true);
    }
    return found;
  }

  /** As {@link #find}, but the caller must {@link #watch} for the later values that matter. */
  public Found peek(String name) {
    if (held.bytes().length == 0 && held.whole() && held.fault() == null) {
      return NOTHING;
    }
    JsonBody parsed = asJson(name);
    List<String> values = new ArrayList<>(parsed.values());
    boolean sound = readForms(name, values) && !parsed.namesObject();
    boolean allSeen = readUninflated(name, values);
    if (held.fault() != null) {
      return new Found(values, held.fault());
    }
    if (held.whole()) {
      return new Found(values, sound && (parsed.wellFormed() || !json) ? null : Fault.MALFORMED);
    }
    if (!sound || !allSeen || values.isEmpty() || !startIsJsonIfItShouldBe(name)) {
      return new Found(values, Fault.OVERSIZED);
    }
    return new Found(values, null);
  }

  /** False if the body goes on past what is held. */
  public boolean isWhole() {
    return held.whole();
  }

  /** Whether it is declared as JSON, and each of its calls has the field exactly as it is named. */
  public boolean hasInEveryCall(String name) {
    return mediaType().matches("application/(?:[\\w.-]+\\+)?json(?:-rpc)?")
        && LiteralJsonField.inEveryCall(held.bytes(), held.whole(), name)
        && (held.whole() || calls() == 1);
  }

  /** Whether it is declared as a form, could not pass for JSON, and has the field. */
  public boolean hasAsFormField(String name) {
    if (json) {
      return false;
    }
    if (mediaType().equals("multipart/form-data")) {
      return new String(held.bytes(), ISO_8859_1).contains("; name=\"" + name + "\"");
    }
    return mediaType().equals("application/x-www-form-urlencoded")
        && Stream.of(new String(held.bytes(), ISO_8859_1).split("&", -1))
            .anyMatch(pair -> PercentDecoder.decodeField(pair.split("=", 2)[0]).equals(name));
  }

  private String mediaType() {
    return contentType.split(";", 2)[0].strip().toLowerCase(Locale.ROOT);
  }

  /**
   * As {@link #find}, for a field that most bodies lack: it is taken to be missing unless the start
   * has it. The caller must {@link #watch} for it.
   */
  public Found findRare(String name) {
    List<String> values = new ArrayList<>(asJson(name).values());
    boolean sound = readForms(name, values);
    if (!readUninflated(name, values)) {
      return new Found(values, Fault.OVERSIZED);
    }
    // What inflates past the cap is left to the watcher, like the rest of any long body.
    return new Found(values, sound && held.fault() != Fault.MALFORMED ? null : Fault.MALFORMED);
  }

  /** Makes the watcher object if the rest of the body gives a field a value that matters. */
  public void watch(String name, Predicate<String> matters) {
    if (!held.whole()) {
      watched.merge(name, matters, Predicate::or);
    }
  }

  /** How many calls the body holds: 1, unless it is a JSON array or a sequence of objects. */
  public int calls() {
    if (!held.whole()) {
      callsCounted = true;
    }
    return callsHeld();
  }

  /** As {@link #calls}, but more calls in the rest of a long body do not stop it. */
  public int callsHeld() {
    JsonBody parsed = asJson.isEmpty() ? asJson(NO_FIELD) : asJson.values().iterator().next();
    return Math.max(1, parsed.calls());
  }

  /** The field's value in each call that has it. Only JSON can hold several calls. */
  public List<String> valuesByCall(String name) {
    return asJson(name).values();
  }

  /**
   * Runs a task whose calls to {@link #find} must never stop a request, such as a shadow limit's.
   */
  public void withoutWatching(Runnable task) {
    if (held.whole()) {
      task.run();
      return;
    }
    Map<String, Predicate<String>> watchedBefore = new LinkedHashMap<>(watched);
    task.run();
    watched.clear();
    watched.putAll(watchedBefore);
  }

  /** What must check the rest of the body for the answers so far to hold; null if nothing must. */
  public @Nullable BodyWatcher watcher() {
    boolean watchesJson = !held.whole() && json && startIsJson(NO_FIELD, value -> {});
    if (held.whole() || (watched.isEmpty() && !(callsCounted && watchesJson))) {
      return null;
    }
    LateFieldWatcher watcher = held.watcher();
    Runnable call = callsCounted ? watcher::found : () -> {};
    if (watched.isEmpty()) {
      watcher.add(new JsonScanner(NO_FIELD, value -> {}, call));
    }
    watched.forEach(
        (name, matters) -> {
          Consumer<String> found =
              value -> {
                if (matters.test(value)) {
                  watcher.found();
                }
              };
          if (watchesJson) {
            watcher.add(new JsonScanner(name, found, call));
          }
          if (form) {
            watcher.add(new FormScanner(name, found));
          }
          if (multipart) {
            watcher.add(new MultipartScanner(contentType, name, found));
          }
        });
    return watcher;
  }

  private JsonBody asJson(String name) {
    return held.bytes().length == 0
        ? NO_JSON
        : asJson.computeIfAbsent(name, unused -> new JsonBody(held.bytes(), name));
  }

  /** Adds the values that the body has as a form, and returns whether it can have no others. */
  private boolean readForms(String name, List<String> values) {
    if (form) {
      String text = new String(held.bytes(), ISO_8859_1);
      int end = held.whole() ? text.length() : text.lastIndexOf('&') + 1;
      values.addAll(FormFields.fields(text.substring(0, end), name));
    }
    return !multipart
        || held.bytes().length == 0
        || scan(new MultipartScanner(contentType, name, values::add));
  }

  /** Adds the values in the compressed bytes, and returns whether those can have no others. */
  private boolean readUninflated(String name, List<String> values) {
    if (uninflated == null) {
      return true;
    }
    values.addAll(uninflated.findRare(name).values());
    return uninflated.held.whole() || !(form || multipart || startsLikeJson(uninflated.held));
  }

  /** Jackson cannot tell a cut from a mistake, so the scanner must agree with what it found. */
  private boolean startIsJsonIfItShouldBe(String name) {
    List<String> scanned = new ArrayList<>();
    return json
        ? startIsJson(name, scanned::add) && scanned.size() == asJson(name).values().size()
        : asJson(name).values().isEmpty();
  }

  private boolean startIsJson(String name, Consumer<String> found) {
    return scan(new JsonScanner(name, found, () -> {}));
  }

  private boolean scan(FieldScanner scanner) {
    for (byte next : held.bytes()) {
      scanner.take(next & 0xff);
    }
    if (held.whole()) {
      scanner.end();
    }
    return !scanner.isConfused();
  }

  /** A start that is all white space may be padding before JSON. */
  private static boolean startsLikeJson(HeldBody held) {
    for (byte next : held.bytes()) {
      if (" \t\r\n\u00ef\u00bb\u00bf".indexOf(next & 0xff) < 0) {
        return next == '{' || (next == '[' && !held.whole());
      }
    }
    return !held.whole();
  }
}
