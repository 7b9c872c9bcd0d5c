/* Generates text, compresses it with an LZ matcher and Huffman codes, then decompresses and checks it.
   Exercises strings, arrays, and hand-written structures: a hash table, a heap, a bit writer and reader. */
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { N = 30 };

enum { TEXT_SIZE = 16000, MAX_TEXT = TEXT_SIZE + 16, WINDOW = 4096, DISTANCE_BITS = 12 };
enum { MIN_MATCH = 3, MAX_MATCH = 34, MAX_TRIES = 8, WORDS = 300 };

/* Symbols below 256 are bytes; then come the lengths of matches, and last the end mark. */
enum { FIRST_LENGTH = 256, END_MARK = FIRST_LENGTH + MAX_MATCH - MIN_MATCH + 1 };
enum { SYMBOL_COUNT = END_MARK + 1, SYMBOL_BITS = 9 };

typedef struct {
    int state;
} Random;

static int random_below(Random *random, int limit) {
    random->state = 16807 * (random->state % 127773) - 2836 * (random->state / 127773);
    if (random->state < 0) {
        random->state += 2147483647;
    }
    return random->state % limit;
}

static Random rng = {1952};

static int *repeated(int value, int count) {
    int *items = malloc(count * sizeof *items);
    if (!items) {
        abort();
    }
    for (int i = 0; i < count; i++) {
        items[i] = value;
    }
    return items;
}

static void make_word(char *word) {
    const char *consonants = "tnshrdlcmwfgpbvk", *vowels = "eaoiu";
    for (int syllables = 1 + random_below(&rng, 3); syllables > 0; syllables--) {
        *word++ = consonants[random_below(&rng, 16)];
        *word++ = vowels[random_below(&rng, 5)];
        if (random_below(&rng, 3) == 0) {
            *word++ = consonants[random_below(&rng, 6)];
        }
    }
    *word = '\0';
}

static int append(char *text, int size, const char *part) {
    const int length = (int)strlen(part);
    memcpy(text + size, part, length);
    return size + length;
}

/* Sentences of invented words, some much more common than others. */
static int make_text(char *text) {
    char words[WORDS][10];
    for (int i = 0; i < WORDS; i++) {
        make_word(words[i]);
    }
    int size = 0;
    while (size < TEXT_SIZE) {
        size = append(text, size, words[random_below(&rng, 1 + random_below(&rng, WORDS))]);
        const int pause = random_below(&rng, 12);
        size = append(text, size, pause == 0 ? ".\n" : pause == 1 ? ", " : " ");
    }
    return size;
}

/* A map from ints to ints, none negative, with open addressing. */
typedef struct {
    int *keys, *values;
    int capacity, count;
} Table;

static Table table_new(int capacity) { return (Table){repeated(-1, capacity), repeated(-1, capacity), capacity, 0}; }

static void table_free(Table *table) {
    free(table->keys);
    free(table->values);
}

static int slot_of(const Table *table, int key) {
    int slot = key * 61 % table->capacity;
    while (table->keys[slot] != key && table->keys[slot] >= 0) {
        slot = (slot + 1) % table->capacity;
    }
    return slot;
}

static void table_grow(Table *table) {
    Table old = *table;
    *table = table_new(old.capacity * 2 + 1);
    table->count = old.count;
    for (int i = 0; i < old.capacity; i++) {
        if (old.keys[i] >= 0) {
            const int slot = slot_of(table, old.keys[i]);
            table->keys[slot] = old.keys[i];
            table->values[slot] = old.values[i];
        }
    }
    table_free(&old);
}

/* The key's value, or -1. */
static int table_get(const Table *table, int key) { return table->values[slot_of(table, key)]; }

static void table_put(Table *table, int key, int value) {
    const int slot = slot_of(table, key);
    table->values[slot] = value;
    if (table->keys[slot] < 0) {
        table->keys[slot] = key;
        if (++table->count * 2 > table->capacity) {
            table_grow(table);
        }
    }
}

typedef struct {
    int symbol, distance;
} Token;

typedef struct {
    const char *text;
    int size;
    Table latest;
    int *earlier; /* For each position so far, the one before it that starts with the same three bytes; or -1. */
} Matcher;

static void remember(Matcher *m, int at) {
    if (at + MIN_MATCH > m->size) {
        m->earlier[at] = -1;
        return;
    }
    const int key = (m->text[at] * 256 + m->text[at + 1]) * 256 + m->text[at + 2];
    m->earlier[at] = table_get(&m->latest, key);
    table_put(&m->latest, key, at);
}

static int common(const Matcher *m, int from, int at) {
    int length = 0;
    while (length < MAX_MATCH && at + length < m->size && m->text[from + length] == m->text[at + length]) {
        length++;
    }
    return length;
}

static int tokenize(const char *text, int size, Token *found) {
    Matcher m = {text, size, table_new(61), repeated(-1, size)};
    int count = 0;
    for (int at = 0; at < size;) {
        remember(&m, at);
        int longest = 0, distance = 0, from = m.earlier[at];
        for (int tries = 0; from >= 0 && at - from < WINDOW && tries < MAX_TRIES; tries++) {
            const int length = common(&m, from, at);
            if (length > longest) {
                longest = length;
                distance = at - from;
            }
            from = m.earlier[from];
        }
        if (longest >= MIN_MATCH) {
            found[count++] = (Token){FIRST_LENGTH + longest - MIN_MATCH, distance};
            for (int i = 1; i < longest; i++) {
                remember(&m, at + i);
            }
            at += longest;
        } else {
            found[count++] = (Token){text[at++], 0};
        }
    }
    found[count++] = (Token){END_MARK, 0};
    table_free(&m.latest);
    free(m.earlier);
    return count;
}

/* Both the writer and the reader take the lowest bit first. */
typedef struct {
    unsigned char *bytes;
    int size, pending, weight;
} BitWriter;

static void put_bit(BitWriter *writer, int bit) {
    writer->pending += bit * writer->weight;
    writer->weight *= 2;
    if (writer->weight == 256) {
        writer->bytes[writer->size++] = (unsigned char)writer->pending;
        writer->pending = 0;
        writer->weight = 1;
    }
}

static void put(BitWriter *writer, int value, int width) {
    for (; width > 0; width--, value /= 2) {
        put_bit(writer, value % 2);
    }
}

typedef struct {
    const unsigned char *next;
    int pending, left;
} BitReader;

static int take_bit(BitReader *reader) {
    if (reader->left == 0) {
        reader->pending = *reader->next++;
        reader->left = 8;
    }
    const int bit = reader->pending % 2;
    reader->pending /= 2;
    reader->left--;
    return bit;
}

static int take(BitReader *reader, int width) {
    int value = 0;
    for (int weight = 1; width > 0; width--, weight *= 2) {
        value += take_bit(reader) * weight;
    }
    return value;
}

typedef struct {
    int node, weight;
} Entry;

static bool is_before(Entry a, Entry b) { return a.weight != b.weight ? a.weight < b.weight : a.node < b.node; }

typedef struct {
    Entry entries[SYMBOL_COUNT];
    int size;
} Heap;

static void push(Heap *heap, Entry entry) {
    int hole = heap->size++;
    while (hole > 0 && is_before(entry, heap->entries[(hole - 1) / 2])) {
        heap->entries[hole] = heap->entries[(hole - 1) / 2];
        hole = (hole - 1) / 2;
    }
    heap->entries[hole] = entry;
}

static Entry pop(Heap *heap) {
    const Entry top = heap->entries[0], last = heap->entries[--heap->size];
    int hole = 0;
    while (hole * 2 + 1 < heap->size) {
        int child = hole * 2 + 1;
        if (child + 1 < heap->size && is_before(heap->entries[child + 1], heap->entries[child])) {
            child++;
        }
        if (is_before(last, heap->entries[child])) {
            break;
        }
        heap->entries[hole] = heap->entries[child];
        hole = child;
    }
    heap->entries[hole] = last;
    return top;
}

/* A Huffman code. The nodes of its tree are the symbols, then the branches in the order they were made. */
typedef struct {
    int children[SYMBOL_COUNT][2];
    int root;
    int patterns[SYMBOL_COUNT], widths[SYMBOL_COUNT];
} Code;

static int child_of(const Code *code, int node, int bit) { return code->children[node - SYMBOL_COUNT][bit]; }

static void label(Code *code, int node, int pattern, int width, int weight) {
    if (node < SYMBOL_COUNT) {
        code->patterns[node] = pattern;
        code->widths[node] = width;
    } else {
        label(code, child_of(code, node, 0), pattern, width + 1, weight * 2);
        label(code, child_of(code, node, 1), pattern + weight, width + 1, weight * 2);
    }
}

static void build(Code *code, const int *counts) {
    Heap heap = {.size = 0};
    for (int symbol = 0; symbol < SYMBOL_COUNT; symbol++) {
        if (counts[symbol] > 0) {
            push(&heap, (Entry){symbol, counts[symbol]});
        }
    }
    for (int branch = 0; heap.size > 1; branch++) {
        const Entry first = pop(&heap);
        const Entry second = pop(&heap);
        push(&heap, (Entry){SYMBOL_COUNT + branch, first.weight + second.weight});
        code->children[branch][0] = first.node;
        code->children[branch][1] = second.node;
    }
    code->root = pop(&heap).node;
    label(code, code->root, 0, 0, 1);
}

/* The format: each symbol in use with its count, up to the end mark; then the coded tokens. */
static int compress(const Token *tokens, int count, unsigned char *bytes) {
    int counts[SYMBOL_COUNT] = {0};
    for (int i = 0; i < count; i++) {
        counts[tokens[i].symbol]++;
    }
    BitWriter writer = {bytes, 0, 0, 1};
    for (int symbol = 0; symbol < SYMBOL_COUNT; symbol++) {
        if (counts[symbol] > 0) {
            put(&writer, symbol, SYMBOL_BITS);
            put(&writer, counts[symbol], 16);
        }
    }
    Code code;
    build(&code, counts);
    for (int i = 0; i < count; i++) {
        put(&writer, code.patterns[tokens[i].symbol], code.widths[tokens[i].symbol]);
        if (tokens[i].distance > 0) {
            put(&writer, tokens[i].distance, DISTANCE_BITS);
        }
    }
    while (writer.weight != 1) {
        put_bit(&writer, 0);
    }
    return writer.size;
}

static int decompress(const unsigned char *bytes, char *text) {
    BitReader reader = {bytes, 0, 0};
    int counts[SYMBOL_COUNT] = {0};
    while (counts[END_MARK] == 0) {
        const int used = take(&reader, SYMBOL_BITS);
        counts[used] = take(&reader, 16);
    }
    Code code;
    build(&code, counts);
    for (int size = 0;;) {
        int symbol = code.root;
        while (symbol >= SYMBOL_COUNT) {
            symbol = child_of(&code, symbol, take_bit(&reader));
        }
        if (symbol == END_MARK) {
            return size;
        }
        if (symbol < FIRST_LENGTH) {
            text[size++] = (char)symbol;
        } else {
            const int distance = take(&reader, DISTANCE_BITS);
            for (const int end = size + symbol - FIRST_LENGTH + MIN_MATCH; size < end; size++) {
                text[size] = text[size - distance];
            }
        }
    }
}

int main(void) {
    static char text[MAX_TEXT], unpacked[MAX_TEXT];
    static Token tokens[MAX_TEXT + 1];
    static unsigned char packed[2 * MAX_TEXT];
    int plain_size = 0, packed_size = 0, token_count = 0, restored = 0, checksum = 0;
    for (int round = 0; round < N; round++) {
        const int size = make_text(text);
        const int count = tokenize(text, size, tokens);
        const int bytes = compress(tokens, count, packed);
        restored += decompress(packed, unpacked) == size && memcmp(unpacked, text, size) == 0;
        plain_size += size;
        packed_size += bytes;
        token_count += count;
        for (int i = 0; i < bytes; i++) {
            checksum = (checksum * 257 + packed[i]) % 1000003;
        }
    }
    printf("texts %d, restored %d\n", N, restored);
    printf("bytes %d, tokens %d, packed %d\n", plain_size, token_count, packed_size);
    printf("checksum %d\n", checksum);
    return 0;
}
