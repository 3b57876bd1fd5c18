package dev.levee.store.pod;

/**
 * What the detectors want of the sidecars. Heartbeats are sent only on request, because a detector
 * that predates them would count each as a malformed event.
 */
public enum HeartbeatRequest {
  SEND,

  /** Send none, and expect none. */
  PAUSE,

  /** No detector has said anything for five seconds. */
  NONE
}
