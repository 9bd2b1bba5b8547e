package dev.once.server.grpc;

import com.google.common.io.ByteStreams;
import com.google.protobuf.ByteString;
import com.google.protobuf.UnsafeByteOperations;
import dev.once.server.metrics.Metrics;
import io.grpc.BindableService;
import io.grpc.KnownLength;
import io.grpc.MethodDescriptor;
import io.grpc.ServerMethodDefinition;
import io.grpc.ServerServiceDefinition;
import io.grpc.ServiceDescriptor;
import io.grpc.Status;
import java.io.IOException;
import java.io.InputStream;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Function;

/** Puts every method of a service behind admission, and on a budget. */
final class BudgetedService {
  private static final MethodDescriptor.Marshaller<ByteString> UNPARSED =
      new MethodDescriptor.Marshaller<>() {
        @Override
        public InputStream stream(ByteString message) {
          return message.newInput();
        }

        @Override
        public ByteString parse(InputStream message) {
          try {
            if (!(message instanceof KnownLength)) {
              return ByteString.readFrom(message);
            }
            byte[] bytes = new byte[message.available()];
            ByteStreams.readFully(message, bytes);
            return UnsafeByteOperations.unsafeWrap(bytes);
          } catch (IOException e) {
            throw Status.INVALID_ARGUMENT
                .withDescription("a message cannot be decompressed")
                .withCause(e)
                .asRuntimeException();
          }
        }
      };

  private BudgetedService() {}

  static ServerServiceDefinition of(
      BindableService service,
      Function<MethodDescriptor<?, ?>, MethodRule> rules,
      Admission admission,
      Metrics metrics) {
    ServerServiceDefinition plain = service.bindService();
    ServiceDescriptor.Builder descriptor =
        ServiceDescriptor.newBuilder(plain.getServiceDescriptor().getName())
            .setSchemaDescriptor(plain.getServiceDescriptor().getSchemaDescriptor());
    List<ServerMethodDefinition<?, ?>> methods = new ArrayList<>();
    for (ServerMethodDefinition<?, ?> method : plain.getMethods()) {
      methods.add(budgeted(method, rules.apply(method.getMethodDescriptor()), admission, metrics));
    }
    methods.forEach(method -> descriptor.addMethod(method.getMethodDescriptor()));
    ServerServiceDefinition.Builder definition =
        ServerServiceDefinition.builder(descriptor.build());
    methods.forEach(definition::addMethod);
    return definition.build();
  }

  private static <Q, R> ServerMethodDefinition<ByteString, R> budgeted(
      ServerMethodDefinition<Q, R> method, MethodRule rule, Admission admission, Metrics metrics) {
    MethodDescriptor<Q, R> plain = method.getMethodDescriptor();
    return ServerMethodDefinition.create(
        plain.toBuilder(UNPARSED, plain.getResponseMarshaller()).build(),
        BudgetedCall.handler(method, rule, admission, metrics));
  }
}
