/** The operator's HTTP API, which {@code docs/openapi.yaml} describes, and the console's files. */
package dev.levee.detector.api;
