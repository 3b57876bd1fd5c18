package dev.levee.cli.openapi;

import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.function.Consumer;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * One method on one path of the document.
 *
 * @param templates the path as Levee would see it, once for each base path of its servers
 * @param fields the Operation Object
 */
record ApiOperation(
    String method, String path, List<String> templates, Map<String, Object> fields) {
  static final Pattern PARAMETER = Pattern.compile("\\{([^{}]*)}");

  private static final List<String> METHODS =
      List.of("get", "put", "post", "delete", "options", "head", "patch", "trace");

  /**
   * The operations that clients call, which webhooks and callbacks are not.
   *
   * @param basePath what stands before each path, or null to take it from {@code servers}
   */
  static List<ApiOperation> all(
      Map<String, Object> root, @Nullable String basePath, Consumer<String> warnings) {
    List<ApiOperation> operations = new ArrayList<>();
    for (Map.Entry<String, Object> entry : SpecTree.asMap(root.get("paths")).entrySet()) {
      String path = entry.getKey();
      Map<String, Object> written = SpecTree.asMap(entry.getValue());
      Map<String, Object> item = SpecTree.resolve(root, written);
      if (!path.startsWith("/")) {
        continue;
      } else if (item == null) {
        warnings.accept(SpecAnnotator.notFollowed(path, written));
        item = written;
      }
      for (String method : METHODS) {
        if (written.getOrDefault(method, item.get(method)) instanceof Map<?, ?> found) {
          Map<String, Object> fields = SpecTree.asMap(found);
          List<String> templates =
              (basePath != null ? Stream.of(basePath) : basePaths(fields, written, item, root))
                  .map(base -> ("/" + base + path).replaceAll("/{2,}", "/").split("[?#]", 2)[0])
                  .distinct()
                  .toList();
          operations.add(
              new ApiOperation(method.toUpperCase(Locale.ROOT), path, templates, fields));
        }
      }
    }
    return operations;
  }

  /** From the first of these objects that has servers. */
  private static Stream<String> basePaths(Map<?, ?>... levels) {
    for (Map<?, ?> level : levels) {
      List<?> servers = SpecTree.asList(level.get("servers"));
      if (!servers.isEmpty()) {
        return servers.stream().map(SpecTree::asMap).map(ApiOperation::basePath);
      }
    }
    return Stream.of("");
  }

  private static String basePath(Map<String, Object> server) {
    Map<String, Object> variables = SpecTree.asMap(server.get("variables"));
    String url = server.get("url") instanceof String text ? text : "";
    return PARAMETER
        .matcher(url)
        .replaceAll(
            name -> {
              String value =
                  SpecTree.text(SpecTree.asMap(variables.get(name.group(1))).get("default"));
              return Matcher.quoteReplacement(value != null ? value : name.group());
            })
        .replaceFirst("^(?:[^/]*//[^/]*|\\.(?=/|$))", "");
  }

  @Override
  public String toString() {
    return method + " " + path;
  }
}
