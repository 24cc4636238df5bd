/* How the libraries' archive members join a model. */
#pragma once

/* Marks a function of a model interface. A model that defines the same name for itself still links. */
#define MODEL_API __attribute__((weak))

/* Draws the member that defines `symbol` out of the archive, which the engine's weak reference to it does not. */
#define REQUIRE_SYMBOL(symbol) __asm__(".globl " #symbol)
