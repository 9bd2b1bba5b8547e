/** The store over gRPC, from both ends. */
@NullMarked
package dev.once.server.grpc;

import org.jspecify.annotations.NullMarked;
