package dev.once.deploy;

import java.util.List;
import java.util.Objects;
import java.util.stream.Stream;
import org.objectweb.asm.Handle;
import org.objectweb.asm.Label;
import org.objectweb.asm.Opcodes;
import org.objectweb.asm.Type;
import org.objectweb.asm.commons.GeneratorAdapter;
import org.objectweb.asm.commons.Method;
import org.objectweb.asm.tree.InvokeDynamicInsnNode;
import org.objectweb.asm.tree.MethodNode;

/** Writes out the {@code equals} and {@code hashCode} that {@code ObjectMethods} gives a record. */
final class RecordMethods {
  private static final Type OBJECTS = Type.getType(Objects.class);

  private RecordMethods() {}

  static boolean isLinkable(InvokeDynamicInsnNode site) {
    return site.bsm.getOwner().equals("java/lang/runtime/ObjectMethods")
        && !site.name.equals("toString");
  }

  /** The call site is all that the method had. */
  static void write(MethodNode method, InvokeDynamicInsnNode site) {
    method.instructions.clear();
    method.localVariables = null;
    GeneratorAdapter code = new GeneratorAdapter(method, method.access, method.name, method.desc);
    Type record = (Type) site.bsmArgs[0];
    List<Handle> fields = Stream.of(site.bsmArgs).skip(2).map(Handle.class::cast).toList();
    if (site.name.equals("equals")) {
      writeEquals(method, code, record, fields);
    } else {
      writeHashCode(code, record, fields);
    }
  }

  private static void writeEquals(
      MethodNode method, GeneratorAdapter code, Type record, List<Handle> fields) {
    Label unequal = code.newLabel();
    code.loadArg(0);
    code.instanceOf(record);
    code.ifZCmp(GeneratorAdapter.EQ, unequal);
    for (Handle field : fields) {
      code.loadThis();
      load(code, record, field);
      code.loadArg(0);
      code.checkCast(record);
      load(code, record, field);
      code.invokeStatic(OBJECTS, Method.getMethod("boolean equals(Object, Object)"));
      code.ifZCmp(GeneratorAdapter.EQ, unequal);
    }
    code.push(true);
    code.returnValue();
    code.mark(unequal);
    method.visitFrame(Opcodes.F_SAME, 0, null, 0, null);
    code.push(false);
    code.returnValue();
  }

  private static void writeHashCode(GeneratorAdapter code, Type record, List<Handle> fields) {
    code.push(0);
    for (Handle field : fields) {
      code.push(31);
      code.math(GeneratorAdapter.MUL, Type.INT_TYPE);
      code.loadThis();
      load(code, record, field);
      code.invokeStatic(OBJECTS, Method.getMethod("int hashCode(Object)"));
      code.math(GeneratorAdapter.ADD, Type.INT_TYPE);
    }
    code.returnValue();
  }

  /** A record compares and hashes a primitive as its box does. */
  private static void load(GeneratorAdapter code, Type record, Handle field) {
    Type type = Type.getType(field.getDesc());
    code.getField(record, field.getName(), type);
    code.valueOf(type);
  }
}
