/** Who is asking: addresses behind proxies, API keys and tokens. */
package dev.levee.core.client;
