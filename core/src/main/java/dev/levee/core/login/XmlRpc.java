package dev.levee.core.login;

import dev.levee.core.login.SubmittedFields.Field;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Finds the credentials in a call to a blog's XML-RPC endpoint, where every call carries them. */
final class XmlRpc {
  private static final Pattern METHOD =
      Pattern.compile("<methodName>\\s*([\\w.]+)\\s*</methodName>");
  private static final Pattern SCALAR =
      Pattern.compile("<value>\\s*+(?:<(?:string|int|i4|boolean)>)?([^<]*+)</");
  private static final Pattern COMPOUND = Pattern.compile("<(struct|array)");

  /** Comments, CDATA and unknown tags could hide from these patterns what the app will read. */
  private static final Pattern UNUSUAL =
      Pattern.compile(
          "<(?!\\?xml |/?(methodCall|methodName|params|param|value|string|int|i4|boolean) ?/?>)");

  /** Methods whose user name is their third parameter. Most have it second. */
  private static final Pattern USER_THIRD =
      Pattern.compile("wp\\.(getPage|editPage)|metaWeblog\\.deletePost|blogger\\.(?!getUser).*");

  private XmlRpc() {}

  static boolean isCall(String body) {
    return body.contains("<methodCall");
  }

  /** How many calls the body holds. {@code system.multicall} names each as a member. */
  static int calls(String body) {
    return Math.max(1, body.split("methodName\\s*</name>", -1).length - 1);
  }

  /**
   * The user, the password and the other plain parameters before the first structure. Empty for a
   * method that takes no password, and null if the call is not plain enough to tell.
   */
  static @Nullable List<Field> fields(String body) {
    Matcher method = METHOD.matcher(body);
    Matcher compound = COMPOUND.matcher(body);
    String plain = compound.find() ? body.substring(0, compound.start()) : body;
    if (!method.find() || UNUSUAL.matcher(plain).find()) {
      return null;
    }
    String name = method.group(1);
    if (method.find()) {
      return null;
    }
    if (name.startsWith("pingback.") || name.equals("system.listMethods")) {
      return List.of();
    }
    List<String> values = SCALAR.matcher(plain).results().map(value -> value.group(1)).toList();
    int user = name.equals("wp.getUsersBlogs") ? 0 : USER_THIRD.matcher(name).matches() ? 2 : 1;
    if (values.size() < user + 2) {
      return null;
    }
    List<Field> fields =
        new ArrayList<>(
            List.of(
                new Field("username", values.get(user)),
                new Field("password", values.get(user + 1))));
    // A method of another family may have its password anywhere.
    if (!name.matches("(wp|metaWeblog|blogger|mt)\\..*")) {
      values.forEach(value -> fields.add(new Field("", value)));
    }
    return fields;
  }

  static boolean isFault(String answer) {
    return answer.contains("<fault") || answer.contains("faultCode");
  }
}
