/** A client of HTTP servers, with the proxies and certificates that its caller names. */
@NullMarked
package dev.once.core.web;

import org.jspecify.annotations.NullMarked;
