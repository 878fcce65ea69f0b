"""LLVM text to object code. Run as a program, it reads the text and writes the code, so that it can be stopped."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager

import llvmlite.binding as llvm


def target_machine(cpu: str) -> llvm.TargetMachine:
    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()
    target = llvm.Target.from_triple(llvm.get_process_triple())
    return target.create_target_machine(cpu=cpu, opt=2, codemodel="jitdefault", jit=True)


def compile_module(source: str, cpu: str) -> bytes:
    machine = target_machine(cpu)
    # A context of its own keeps this apart from Numba's compilations.
    context = llvm.create_context()
    with llvm.parse_assembly(source, context) as module:
        module.triple, module.data_layout = machine.triple, str(machine.target_data)
        with _in_written_order():
            return machine.emit_object(module)


@contextmanager
def _in_written_order() -> Iterator[None]:
    """LLVM's scheduler would finish one chain of instructions before it starts the next, and so leave the processor
    waiting. Only a setting for the whole process turns it off; that changes no result.
    """
    llvm.set_option("", "-enable-misched=false")
    try:
        yield
    finally:
        llvm.set_option("", "-enable-misched=true")


if __name__ == "__main__":
    sys.stdout.buffer.write(compile_module(sys.stdin.read(), sys.argv[1]))
