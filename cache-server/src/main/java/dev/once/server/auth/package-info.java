/**
 * Who may do what. Every front asks the authenticator, and uses the store only through the caller
 * that it returns.
 */
@NullMarked
package dev.once.server.auth;

import org.jspecify.annotations.NullMarked;
