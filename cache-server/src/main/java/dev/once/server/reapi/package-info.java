/** The cache of the Remote Execution API v2, which Bazel and others speak. */
@NullMarked
package dev.once.server.reapi;

import org.jspecify.annotations.NullMarked;
