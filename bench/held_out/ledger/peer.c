/* Runs a small bank and stock exchange from generated text commands, and writes each day's statement.
   Exercises parsing, string building, a string-keyed map, sorting, and structs that hold arrays of structs. */
#include <stdarg.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { N = 30 };

enum { TRADERS = 120, COMMANDS = 3000, STOCKS = 6, BUCKETS = 67, MAX_LINE = 80 };
static const char *const symbols[STOCKS] = {"ACME", "BOLT", "CLAY", "DUNE", "ECHO", "FERN"};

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

static Random rng = {1494};

/* Returns the array, grown if it has no room for `needed` items. */
static void *reserve(void *items, int *capacity, int needed, size_t item_size) {
    if (needed > *capacity) {
        *capacity = needed * 2;
        items = realloc(items, *capacity * item_size);
        if (!items) {
            abort();
        }
    }
    return items;
}

typedef struct {
    char text[16];
} Word;

static Word word_of(const char *text) {
    Word word;
    strcpy(word.text, text);
    return word;
}

typedef struct {
    char *bytes;
    int size, capacity;
} Text;

static void add_line(Text *text, const char *format, ...) {
    text->bytes = reserve(text->bytes, &text->capacity, text->size + MAX_LINE, 1);
    va_list arguments;
    va_start(arguments, format);
    text->size += vsnprintf(text->bytes + text->size, MAX_LINE, format, arguments);
    va_end(arguments);
}

static int hash(const char *text) {
    int sum = 0;
    for (; *text; text++) {
        sum = (sum * 131 + *text) % 1000003;
    }
    return sum;
}

static bool same(const char *a, const char *b) { return strcmp(a, b) == 0; }

static Word money(int cents) {
    Word word;
    snprintf(word.text, sizeof word.text, "%s%d.%02d", cents < 0 ? "-" : "", abs(cents) / 100, abs(cents) % 100);
    return word;
}

static Word make_name(void) {
    static const char *const syllables[] = {"an",  "bel", "cor", "da", "el",  "fin",
                                            "gus", "hal", "io",  "jo", "kit", "lu"};
    Word name = {""};
    while (strlen(name.text) < 6) {
        strcat(name.text, syllables[random_below(&rng, 12)]);
    }
    return name;
}

static void add_command(Text *script, const Word *names) {
    const char *name = names[random_below(&rng, TRADERS)].text;
    const int kind = random_below(&rng, 100);
    if (kind < 30) {
        const int amount = 100 + random_below(&rng, 90000);
        if (kind < 18) {
            add_line(script, "%s %s %d\n", kind < 10 ? "deposit" : "withdraw", name, amount);
        } else {
            add_line(script, "pay %s %s %d\n", name, names[random_below(&rng, TRADERS)].text, amount);
        }
        return;
    }
    const int stock = random_below(&rng, STOCKS);
    if (kind < 36) {
        add_line(script, "cancel %s %s\n", name, symbols[stock]);
        return;
    }
    const int quantity = 1 + random_below(&rng, 40);
    const int price = 1000 + 400 * stock + random_below(&rng, 120);
    add_line(script, "%s %s %s %d %d\n", kind < 68 ? "buy" : "sell", name, symbols[stock], quantity, price);
}

static Text make_script(void) {
    Word names[TRADERS];
    Text script = {0};
    for (int i = 0; i < TRADERS; i++) {
        names[i] = make_name();
        add_line(&script, "open %s %d\n", names[i].text, 50000 + random_below(&rng, 200000));
    }
    for (int i = 0; i < COMMANDS; i++) {
        add_command(&script, names);
    }
    return script;
}

/* Stores the words of a line, and returns the start of the next. */
static const char *scan_line(const char *at, Word *words) {
    int length = 0;
    for (; *at != '\n'; at++) {
        if (*at == ' ') {
            words->text[length] = '\0';
            words++;
            length = 0;
        } else {
            words->text[length++] = *at;
        }
    }
    words->text[length] = '\0';
    return at + 1;
}

static int number(const char *word) {
    int value = 0;
    for (; *word; word++) {
        value = value * 10 + *word - '0';
    }
    return value;
}

typedef struct {
    Word key;
    int value;
} Pair;

typedef struct {
    Pair *pairs;
    int size, capacity;
} Chain;

/* A map from strings to ints, with a chain in each bucket. */
typedef struct {
    int bucket_count;
    Chain buckets[BUCKETS];
} Directory;

/* The key's value, or -1. */
static int find(const Directory *directory, const char *key) {
    const Chain *chain = &directory->buckets[hash(key) % directory->bucket_count];
    for (int i = 0; i < chain->size; i++) {
        if (same(chain->pairs[i].key.text, key)) {
            return chain->pairs[i].value;
        }
    }
    return -1;
}

static void enter(Directory *directory, const char *key, int value) {
    Chain *chain = &directory->buckets[hash(key) % directory->bucket_count];
    chain->pairs = reserve(chain->pairs, &chain->capacity, chain->size + 1, sizeof(Pair));
    chain->pairs[chain->size++] = (Pair){word_of(key), value};
}

typedef struct {
    Word memo;
    int amount;
} Posting;

typedef struct {
    Word name;
    int cash;
    int shares[STOCKS];
    Posting *history;
    int size, capacity;
} Account;

static void post(Account *account, const char *memo, int amount) {
    account->cash += amount;
    account->history = reserve(account->history, &account->capacity, account->size + 1, sizeof(Posting));
    account->history[account->size++] = (Posting){word_of(memo), amount};
}

static bool debit(Account *account, const char *memo, int amount) {
    if (account->cash < amount) {
        return false;
    }
    post(account, memo, -amount);
    return true;
}

static void settle(Account *account, int stock, int quantity, int price) {
    account->shares[stock] += quantity;
    post(account, symbols[stock], -quantity * price);
}

static void describe(const Account *account, int worth, Text *text) {
    add_line(text, "%s is worth %s\n", account->name.text, money(worth).text);
    for (int i = 0; i < account->size; i++) {
        add_line(text, "%12s%12s\n", account->history[i].memo.text, money(account->history[i].amount).text);
    }
    add_line(text, "%12s%12s\n", "balance", money(account->cash).text);
}

typedef struct {
    int trader, quantity, price;
} Order;

/* One side of a book, with the best order last. `direction` is 1 for bids and -1 for offers. */
typedef struct {
    int direction;
    Order *orders;
    int size, capacity;
} Side;

static void insert(Side *side, Order order) {
    side->orders = reserve(side->orders, &side->capacity, side->size + 1, sizeof(Order));
    int hole = side->size++;
    for (; hole > 0 && (side->orders[hole - 1].price - order.price) * side->direction >= 0; hole--) {
        side->orders[hole] = side->orders[hole - 1];
    }
    side->orders[hole] = order;
}

static Order *best(const Side *side) { return &side->orders[side->size - 1]; }

static void fill_best(Side *side, int quantity) {
    best(side)->quantity -= quantity;
    if (best(side)->quantity == 0) {
        side->size--;
    }
}

static void cancel(Side *side, int trader) {
    int kept = 0;
    for (int i = 0; i < side->size; i++) {
        if (side->orders[i].trader != trader) {
            side->orders[kept++] = side->orders[i];
        }
    }
    side->size = kept;
}

typedef struct {
    int buyer, seller, quantity, price;
} Trade;

typedef struct {
    Side bids, offers;
    int volume, last_price;
} Book;

static bool is_crossed(const Book *book) {
    return book->bids.size > 0 && book->offers.size > 0 && best(&book->bids)->price >= best(&book->offers)->price;
}

/* Stores the trades that the order causes, at most one for each of its shares, and returns how many. */
static int submit(Book *book, Order order, bool buying, Trade *trades) {
    insert(buying ? &book->bids : &book->offers, order);
    int count = 0;
    while (is_crossed(book)) {
        const Order bid = *best(&book->bids), offer = *best(&book->offers);
        const int quantity = offer.quantity < bid.quantity ? offer.quantity : bid.quantity;
        fill_best(&book->bids, quantity);
        fill_best(&book->offers, quantity);
        book->volume += quantity;
        book->last_price = (bid.price + offer.price) / 2;
        trades[count++] = (Trade){bid.trader, offer.trader, quantity, book->last_price};
    }
    return count;
}

typedef struct {
    int account, worth;
} Standing;

/* A stable merge sort, richest first. */
static void rank(Standing *items, int count) {
    if (count < 2) {
        return;
    }
    const int middle = count / 2;
    rank(items, middle);
    rank(items + middle, count - middle);
    Standing merged[TRADERS];
    for (int k = 0, i = 0, j = middle; k < count; k++) {
        const bool take_left = j == count || (i < middle && items[i].worth >= items[j].worth);
        merged[k] = take_left ? items[i++] : items[j++];
    }
    memcpy(items, merged, count * sizeof *items);
}

typedef struct {
    Account accounts[TRADERS];
    Book books[STOCKS];
    Directory traders, stocks;
    int account_count, trade_count;
} Exchange;

static bool open_account(Exchange *exchange, const char *name, int amount) {
    if (find(&exchange->traders, name) >= 0) {
        return false;
    }
    enter(&exchange->traders, name, exchange->account_count);
    Account *account = &exchange->accounts[exchange->account_count++];
    *account = (Account){.name = word_of(name), .shares = {60, 60, 60, 60, 60, 60}};
    post(account, "opening", amount);
    return true;
}

/* An order must be covered when it is placed. Nothing is set aside, so an account can be overdrawn later. */
static bool place(Exchange *exchange, Order order, int stock, bool buying) {
    const Account *account = &exchange->accounts[order.trader];
    if (buying ? account->cash < order.quantity * order.price : account->shares[stock] < order.quantity) {
        return false;
    }
    Trade trades[40];
    const int count = submit(&exchange->books[stock], order, buying, trades);
    for (int i = 0; i < count; i++) {
        settle(&exchange->accounts[trades[i].buyer], stock, trades[i].quantity, trades[i].price);
        settle(&exchange->accounts[trades[i].seller], stock, -trades[i].quantity, trades[i].price);
    }
    exchange->trade_count += count;
    return true;
}

/* False if the command is refused. */
static bool execute(Exchange *exchange, const Word *words) {
    const char *verb = words[0].text;
    if (same(verb, "open")) {
        return open_account(exchange, words[1].text, number(words[2].text));
    }
    const int trader = find(&exchange->traders, words[1].text);
    Account *account = &exchange->accounts[trader];
    if (same(verb, "deposit")) {
        post(account, "deposit", number(words[2].text));
        return true;
    }
    if (same(verb, "withdraw")) {
        return debit(account, "withdrawal", number(words[2].text));
    }
    if (same(verb, "pay")) {
        const int amount = number(words[3].text);
        const bool paid = debit(account, words[2].text, amount);
        if (paid) {
            post(&exchange->accounts[find(&exchange->traders, words[2].text)], words[1].text, amount);
        }
        return paid;
    }
    const int stock = find(&exchange->stocks, words[2].text);
    if (same(verb, "cancel")) {
        cancel(&exchange->books[stock].bids, trader);
        cancel(&exchange->books[stock].offers, trader);
        return true;
    }
    return place(exchange, (Order){trader, number(words[3].text), number(words[4].text)}, stock, same(verb, "buy"));
}

static int worth_of(const Exchange *exchange, const Account *account) {
    int worth = account->cash;
    for (int stock = 0; stock < STOCKS; stock++) {
        worth += account->shares[stock] * exchange->books[stock].last_price;
    }
    return worth;
}

static Text make_statement(const Exchange *exchange) {
    Text text = {0};
    for (int i = 0; i < STOCKS; i++) {
        const Book *book = &exchange->books[i];
        add_line(&text, "%s last %s volume %d waiting %d\n", symbols[i], money(book->last_price).text, book->volume,
                 book->bids.size + book->offers.size);
    }
    Standing standings[TRADERS];
    for (int i = 0; i < exchange->account_count; i++) {
        standings[i] = (Standing){i, worth_of(exchange, &exchange->accounts[i])};
    }
    rank(standings, exchange->account_count);
    for (int i = 0; i < exchange->account_count; i++) {
        describe(&exchange->accounts[standings[i].account], standings[i].worth, &text);
    }
    return text;
}

static void free_exchange(Exchange *exchange) {
    for (int i = 0; i < exchange->account_count; i++) {
        free(exchange->accounts[i].history);
    }
    for (int i = 0; i < STOCKS; i++) {
        free(exchange->books[i].bids.orders);
        free(exchange->books[i].offers.orders);
    }
    for (int i = 0; i < BUCKETS; i++) {
        free(exchange->traders.buckets[i].pairs);
        free(exchange->stocks.buckets[i].pairs);
    }
}

int main(void) {
    int all_trades = 0, refused = 0, written = 0, checksum = 0;
    for (int day = 0; day < N; day++) {
        Exchange exchange = {.traders.bucket_count = BUCKETS, .stocks.bucket_count = 7};
        for (int stock = 0; stock < STOCKS; stock++) {
            enter(&exchange.stocks, symbols[stock], stock);
            exchange.books[stock] = (Book){.bids.direction = 1, .offers.direction = -1};
        }
        const Text script = make_script();
        for (const char *at = script.bytes; *at;) {
            Word words[5];
            at = scan_line(at, words);
            refused += !execute(&exchange, words);
        }
        const Text statement = make_statement(&exchange);
        all_trades += exchange.trade_count;
        written += statement.size;
        checksum = (checksum * 31 + hash(statement.bytes)) % 1000003;
        free(script.bytes);
        free(statement.bytes);
        free_exchange(&exchange);
    }
    printf("days %d, trades %d, refused %d\n", N, all_trades, refused);
    printf("statement bytes %d\n", written);
    printf("checksum %d\n", checksum);
    return 0;
}
