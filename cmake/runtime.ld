/* The engine's zeroed data fills whole pages. Beside it the linker puts its copies of libraries' variables, which are
   shared memory. */
SECTIONS { .bss 0 : ALIGN(4096) { *(.bss .bss.*) . = ALIGN(4096); } }
