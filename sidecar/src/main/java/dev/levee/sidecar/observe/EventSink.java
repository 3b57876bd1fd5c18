package dev.levee.sidecar.observe;

import dev.levee.core.event.Event;
import dev.levee.sidecar.publish.Publisher;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Takes the gate's events to the metrics and the log, and to Kafka if there is a publisher. */
public record EventSink(Observer observer, @Nullable Publisher publisher)
    implements Consumer<Event> {
  @Override
  public void accept(Event event) {
    observer.saw(event);
    if (publisher != null) {
      publisher.accept(event);
    }
  }
}
