/** The app's servers: which of them are healthy, and which gets the next request. */
package dev.levee.core.upstream;
