package dev.levee.cli.openapi;

import java.io.StringReader;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import org.yaml.snakeyaml.LoaderOptions;
import org.yaml.snakeyaml.error.Mark;
import org.yaml.snakeyaml.error.MarkedYAMLException;
import org.yaml.snakeyaml.error.YAMLException;
import org.yaml.snakeyaml.events.AliasEvent;
import org.yaml.snakeyaml.events.CollectionStartEvent;
import org.yaml.snakeyaml.events.Event;
import org.yaml.snakeyaml.events.NodeEvent;
import org.yaml.snakeyaml.events.ScalarEvent;
import org.yaml.snakeyaml.parser.Parser;
import org.yaml.snakeyaml.parser.ParserImpl;
import org.yaml.snakeyaml.reader.StreamReader;

/** Reads YAML from SnakeYAML's events, since its node tree does not say where an alias stands. */
final class YamlSource {
  private static final Pattern LITERAL =
      Pattern.compile(
          "(?i)|~|null|true|false|0x[0-9a-f]+|0o[0-7]+|[-+]?\\.(?:inf|nan)"
              + "|[-+]?(?:\\.[0-9]+|[0-9]+(?:\\.[0-9]*)?)(?:e[-+]?[0-9]+)?");

  private final Parser parser;
  private final Map<String, SourceNode> anchors = new HashMap<>();

  /** The index of each code point among the chars; empty if the two are the same. */
  private final int[] offsets;

  private YamlSource(String text) {
    LoaderOptions options = new LoaderOptions();
    options.setCodePointLimit(Integer.MAX_VALUE);
    parser = new ParserImpl(new StreamReader(new StringReader(text)), options);
    offsets =
        text.codePointCount(0, text.length()) == text.length()
            ? new int[0]
            : IntStream.rangeClosed(0, text.length())
                .filter(i -> i == text.length() || !Character.isLowSurrogate(text.charAt(i)))
                .toArray();
  }

  /** Throws {@link IllegalArgumentException} with a message for the user. */
  static SourceNode parse(String text) {
    try {
      return new YamlSource(text).document();
    } catch (MarkedYAMLException e) {
      throw new IllegalArgumentException(
          "line " + (e.getProblemMark().getLine() + 1) + " is not valid YAML: " + e.getProblem(),
          e);
    } catch (YAMLException e) {
      throw new IllegalArgumentException("it is not valid YAML: " + e.getMessage(), e);
    }
  }

  private SourceNode document() {
    parser.getEvent();
    if (!parser.getEvent().is(Event.ID.DocumentStart)) {
      throw new IllegalArgumentException("it is empty");
    }
    SourceNode root = node(0);
    parser.getEvent();
    if (!parser.checkEvent(Event.ID.StreamEnd)) {
      throw new IllegalArgumentException("it holds several YAML documents; give one at a time");
    }
    return root;
  }

  private SourceNode node(int depth) {
    NodeEvent event = (NodeEvent) parser.getEvent();
    int start = offset(event.getStartMark());
    int end = offset(event.getEndMark());
    if (depth > SourceNode.MAX_DEPTH) {
      throw mistake(event, "is nested too deeply");
    }
    if (event instanceof AliasEvent) {
      SourceNode anchor = anchors.get(event.getAnchor());
      if (anchor == null) {
        throw mistake(event, "has the alias *" + event.getAnchor() + " with no anchor before it");
      }
      return SourceNode.alias(anchor, start, end);
    }
    SourceNode node;
    if (event instanceof ScalarEvent scalar) {
      String text = scalar.getValue();
      boolean literal =
          scalar.isPlain() && scalar.getTag() == null && LITERAL.matcher(text).matches();
      Object value = literal ? new SourceNode.Literal(text.isEmpty() ? "null" : text) : text;
      node = SourceNode.scalar(value, start, end);
    } else {
      boolean flow = ((CollectionStartEvent) event).isFlow();
      node = event.is(Event.ID.MappingStart) ? map(start, flow, depth) : list(start, flow, depth);
    }
    if (event.getAnchor() != null) {
      anchors.put(event.getAnchor(), node);
    }
    return node;
  }

  private SourceNode map(int start, boolean flow, int depth) {
    List<SourceNode.Entry> entries = new ArrayList<>();
    int end = start;
    while (!parser.checkEvent(Event.ID.MappingEnd)) {
      Event event = parser.peekEvent();
      SourceNode key = node(depth + 1);
      if (key.value instanceof Map || key.value instanceof List) {
        throw mistake(event, "has a key that is not text");
      }
      String name =
          key.value instanceof SourceNode.Literal literal ? literal.text() : (String) key.value;
      boolean merge = name.equals("<<") && event instanceof ScalarEvent scalar && scalar.isPlain();
      SourceNode value = node(depth + 1);
      entries.add(new SourceNode.Entry(name, key.start, merge, value));
      end = value.end;
    }
    int closed = offset(parser.getEvent().getEndMark());
    return SourceNode.map(entries, start, flow ? closed : end, flow);
  }

  private SourceNode list(int start, boolean flow, int depth) {
    List<SourceNode> items = new ArrayList<>();
    while (!parser.checkEvent(Event.ID.SequenceEnd)) {
      items.add(node(depth + 1));
    }
    int closed = offset(parser.getEvent().getEndMark());
    return SourceNode.list(items, start, flow ? closed : items.get(items.size() - 1).end, flow);
  }

  private int offset(Mark mark) {
    return offsets.length == 0 ? mark.getIndex() : offsets[mark.getIndex()];
  }

  private static IllegalArgumentException mistake(Event event, String what) {
    return new IllegalArgumentException(
        "line " + (event.getStartMark().getLine() + 1) + " " + what);
  }
}
