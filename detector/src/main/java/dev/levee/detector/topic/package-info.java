/** Plain readers and writers of the two topics. Each has a thread, and outlasts any outage. */
package dev.levee.detector.topic;
