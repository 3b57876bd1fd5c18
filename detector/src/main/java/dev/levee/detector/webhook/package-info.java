/** Posts records of the two topics to the operator's URL, signed and retried. */
package dev.levee.detector.webhook;
