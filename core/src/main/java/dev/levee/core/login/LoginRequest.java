package dev.levee.core.login;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.util.Objects.requireNonNullElse;

import dev.levee.core.http.BasicCredentials;
import dev.levee.core.http.Request;
import dev.levee.core.http.RequestTarget;
import dev.levee.core.login.SubmittedFields.Field;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/**
 * What a request offers to log in with. It holds a password, so it must not outlive the request.
 *
 * @param accounts the names in the fields that usually hold one
 * @param passwords the distinct values of the fields that usually hold one
 * @param text equal for two requests only if they offer the same; null if that cannot be told
 * @param calls how many attempts the request makes
 */
public record LoginRequest(
    Source source,
    List<String> accounts,
    List<String> passwords,
    @Nullable String text,
    int calls) {
  private static final Pattern ACCOUNT =
      Pattern.compile(
          "(j_|_|os_|pma_)?(user([-_]?(name|id|email|login))?|e?-?mail([-_]?address)?|login([-_]?(id|name))?|log|name|identifier|account)");
  private static final Pattern BUTTON =
      Pattern.compile("(?is)(log|sign) ?[io]n|submit|1|true|on|.*\\s.*|");
  private static final Pattern PASSWORD = Pattern.compile(".*(pass(?!ive|port)|pwd).*|pw|pin");
  private static final Pattern OTHER_SECRET =
      Pattern.compile(".*(secret|otp|credential).*|code|token");

  /** Fields that change on every attempt and prove nothing. Any other field may be the password. */
  private static final Pattern VOLATILE_NAME =
      Pattern.compile(
          ".*(csrf|xsrf|authenticity|verificationtoken|nonce|captcha|turnstile|viewstate|eventvalidation|timestamp|request_?id|trace_?id).*|_token|_|ts|time|state|execution|lt|id");

  private static final Pattern VOLATILE_VALUE =
      Pattern.compile(
          "1[0-9]{9}([0-9]{3}|\\.[0-9]+)?|[0-9]{4}-[0-9]{2}-[0-9]{2}T[0-9:.+Z-]+|\\p{XDigit}{8}(-\\p{XDigit}{4}){3}-\\p{XDigit}{12}");

  /** Where the credentials stand. */
  public enum Source {
    /** Nowhere that Levee can see. */
    NONE,
    /** Only in the {@code Authorization} header. */
    HEADER,
    FORM,
    JSON,
    XML_RPC,
    /** An XML-RPC call that takes none. */
    ANONYMOUS_CALL,
    /** In a body that Levee could not read. */
    UNREADABLE
  }

  /**
   * Reads a request.
   *
   * @param body inflated, or null if it was not read whole
   */
  public static LoginRequest of(Request request, RequestTarget target, byte @Nullable [] body) {
    String type = requireNonNullElse(request.header("content-type"), "");
    String raw = body == null ? "" : new String(body, ISO_8859_1);
    boolean xmlRpc = XmlRpc.isCall(raw);
    List<Field> inBody =
        body == null ? null : xmlRpc ? XmlRpc.fields(raw) : SubmittedFields.ofBody(body, type);
    List<Field> fields = new ArrayList<>(SubmittedFields.ofForm(target.query()));
    boolean inQuery = fields.stream().anyMatch(LoginRequest::isSecret);
    fields.addAll(requireNonNullElse(inBody, List.of()));
    List<String> authorization = request.headers("authorization");
    Source source;
    if (xmlRpc) {
      source = Source.XML_RPC;
    } else if (inQuery || (inBody != null && !inBody.isEmpty())) {
      source =
          raw.stripLeading().startsWith("{") || raw.stripLeading().startsWith("[")
              ? Source.JSON
              : Source.FORM;
    } else {
      source =
          !authorization.isEmpty()
              ? Source.HEADER
              : inBody == null ? Source.UNREADABLE : Source.NONE;
    }
    if (source == Source.HEADER && (inBody != null || !isText(type))) {
      return ofHeader(request);
    }
    List<String> passwords = valuesOf(fields, PASSWORD);
    String text =
        request.fromLog() || source == Source.NONE || body == null
            ? null
            : authorization
                + "\n"
                + stableText(fields, !passwords.isEmpty())
                + (inBody == null ? raw : "");
    return new LoginRequest(
        xmlRpc && inBody != null && inBody.isEmpty() ? Source.ANONYMOUS_CALL : source,
        valuesOf(fields, ACCOUNT).stream()
            .filter(name -> !BUTTON.matcher(name.strip()).matches())
            .toList(),
        passwords,
        text,
        xmlRpc ? XmlRpc.calls(raw) : Math.max(1, passwords.size()));
  }

  /** Reads only the {@code Authorization} header. */
  public static LoginRequest ofHeader(Request request) {
    BasicCredentials basic = BasicCredentials.of(request.header("authorization"));
    return new LoginRequest(
        Source.HEADER,
        basic == null ? List.of() : List.of(basic.user()),
        basic == null ? List.of() : List.of(basic.password()),
        request.fromLog() ? null : String.join("\n", request.headers("authorization")),
        1);
  }

  /**
   * Whether an app could take it for an attempt with another account or password than Levee does.
   */
  public boolean isAmbiguous() {
    return passwords.size() > 1 || calls > 1;
  }

  /** Whether a body of this type is one that a login is sent in. */
  public static boolean isText(String contentType) {
    String type = contentType.toLowerCase(Locale.ROOT);
    return type.contains("json")
        || type.contains("form")
        || type.contains("xml")
        || type.startsWith("text/");
  }

  private static boolean isSecret(Field field) {
    return !field.value().isEmpty()
        && (PASSWORD.matcher(field.name()).matches()
            || OTHER_SECRET.matcher(field.name()).matches());
  }

  private static List<String> valuesOf(List<Field> fields, Pattern names) {
    return fields.stream()
        .filter(field -> !field.value().isEmpty() && names.matcher(field.name()).matches())
        .map(Field::value)
        .distinct()
        .toList();
  }

  /** Times and random ids are left out only where the password is known to be in another field. */
  private static String stableText(List<Field> fields, boolean passwordKnown) {
    return fields.stream()
        .filter(
            field ->
                isSecret(field)
                    || ACCOUNT.matcher(field.name()).matches()
                    || !(VOLATILE_NAME.matcher(field.name()).matches()
                        || (passwordKnown && VOLATILE_VALUE.matcher(field.value()).matches())))
        .map(field -> field.name() + "=" + field.value().length() + ":" + field.value())
        .collect(Collectors.joining("\n"));
  }

  @Override
  public String toString() {
    return "LoginRequest[" + source + "]";
  }
}
