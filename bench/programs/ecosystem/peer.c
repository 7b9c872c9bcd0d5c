/* Simulates plants, grazers and hunters on a grid, in one new world after another.
   Exercises small functions, float arithmetic, optional values, a grid of rows, and arrays of structs. */
#include <math.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>

enum { N = 20 };

enum { WIDTH = 40, HEIGHT = 30, DAYS = 60, SIGHT = 3 };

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

static Random rng = {1859};

static double between(double low, double high) { return low + (high - low) * random_below(&rng, 10000) / 10000.0; }
static double clamp(double value, double low, double high) { return value < low ? low : value > high ? high : value; }
static bool inside(int column, int row) { return column >= 0 && column < WIDTH && row >= 0 && row < HEIGHT; }

typedef struct {
    double x, y;
} Point;

static double distance_between(Point a, Point b) {
    const double dx = b.x - a.x, dy = b.y - a.y;
    return sqrt(dx * dx + dy * dy);
}

static Point moved(Point p, double dx, double dy) {
    return (Point){clamp(p.x + dx, 0.0, WIDTH - 0.5), clamp(p.y + dy, 0.0, HEIGHT - 0.5)};
}

typedef struct {
    double full_size, size;
} Plant;

static void grow(Plant *plant, double light) {
    plant->size += light * plant->size * (1.0 - plant->size / plant->full_size);
}

static double crop(Plant *plant) {
    const double bite = plant->size * 0.7;
    plant->size -= bite;
    return bite;
}

typedef struct {
    Point position;
    double speed, energy;
    int age;
} Animal;

typedef struct {
    double fertility;
    bool planted;
    Plant plant;
    double scent;    /* The hunters' smell, which fades. */
    Animal *visitor; /* The last grazer to stop here today. */
} Patch;

static double food(const Patch *patch) { return patch->planted ? patch->plant.size : 0.0; }

static void sow(Patch *patch) {
    patch->planted = true;
    patch->plant = (Plant){patch->fertility, 0.5};
}

static void patch_pass_day(Patch *patch, double light) {
    patch->scent *= 0.75;
    patch->visitor = NULL;
    if (patch->planted) {
        grow(&patch->plant, light);
    } else if (random_below(&rng, 12) == 0) {
        sow(patch);
    }
}

static double graze(Patch *patch) {
    if (!patch->planted) {
        return 0.0;
    }
    const double bite = crop(&patch->plant);
    if (patch->plant.size < 0.2) {
        patch->planted = false;
    }
    return bite;
}

static bool is_alive(const Animal *animal) { return animal->energy > 0.0 && animal->age < 40; }

static void animal_pass_day(Animal *animal) {
    animal->age++;
    animal->energy = animal->energy - 0.3 - 0.2 * animal->speed * animal->speed;
}

static void approach(Animal *animal, Point goal) {
    const Point from = animal->position;
    const double distance = distance_between(from, goal);
    if (distance <= animal->speed) {
        animal->position = goal;
    } else {
        const double share = animal->speed / distance;
        animal->position = moved(from, (goal.x - from.x) * share, (goal.y - from.y) * share);
    }
}

static void wander(Animal *animal) {
    const double dx = between(-animal->speed, animal->speed);
    const double dy = between(-animal->speed, animal->speed);
    animal->position = moved(animal->position, dx, dy);
}

static bool breed(Animal *animal, double threshold, Animal *young) {
    if (animal->energy < threshold || animal->age < 4) {
        return false;
    }
    animal->energy /= 2.0;
    *young = (Animal){animal->position, clamp(animal->speed + between(-0.1, 0.1), 0.5, 2.5), animal->energy, 0};
    wander(young);
    return true;
}

typedef struct {
    Animal *animals;
    int count;
} Herd;

static Herd herd_with_room(int capacity) {
    Animal *animals = malloc((capacity + 1) * sizeof *animals);
    if (!animals) {
        abort();
    }
    return (Herd){animals, 0};
}

static Herd make_herd(int count, double speed, double energy) {
    Herd herd = herd_with_room(count);
    while (herd.count < count) {
        const double x = between(0.0, WIDTH);
        const double y = between(0.0, HEIGHT);
        herd.animals[herd.count++] = (Animal){{x, y}, speed, energy, 0};
    }
    return herd;
}

/* Keeps the living, each followed by its young if it has any today. */
static void next_generation(Herd *herd, double threshold) {
    Herd next = herd_with_room(herd->count * 2);
    for (int i = 0; i < herd->count; i++) {
        Animal *animal = &herd->animals[i], young;
        if (is_alive(animal)) {
            const bool bred = breed(animal, threshold, &young);
            next.animals[next.count++] = *animal;
            if (bred) {
                next.animals[next.count++] = young;
            }
        }
    }
    free(herd->animals);
    *herd = next;
}

typedef struct {
    Patch grid[HEIGHT][WIDTH];
    Herd grazers, hunters;
    int kills;
} World;

static void make_world(World *world) {
    for (int y = 0; y < HEIGHT; y++) {
        for (int x = 0; x < WIDTH; x++) {
            world->grid[y][x] = (Patch){.fertility = between(1.5, 4.0)};
            if (random_below(&rng, 3) > 0) {
                sow(&world->grid[y][x]);
            }
        }
    }
    world->grazers = make_herd(200, 1.0, 5.0);
    world->hunters = make_herd(20, 1.5, 12.0);
    world->kills = 0;
}

static Patch *patch_at(World *world, Point point) { return &world->grid[(int)point.y][(int)point.x]; }

/* Finds the middle of the most appealing patch next to a point, if any is worth the walk. */
static bool best_pasture(const World *world, Point from, Point *best) {
    bool found = false;
    double most = 0.4;
    for (int y = (int)from.y - 1; y <= (int)from.y + 1; y++) {
        for (int x = (int)from.x - 1; x <= (int)from.x + 1; x++) {
            if (inside(x, y)) {
                const double appeal = food(&world->grid[y][x]) - world->grid[y][x].scent;
                if (appeal > most) {
                    most = appeal;
                    *best = (Point){x + 0.5, y + 0.5};
                    found = true;
                }
            }
        }
    }
    return found;
}

static Animal *nearest_prey(const World *world, Point from) {
    Animal *nearest = NULL;
    double least = 100.0;
    for (int y = (int)from.y - SIGHT; y <= (int)from.y + SIGHT; y++) {
        for (int x = (int)from.x - SIGHT; x <= (int)from.x + SIGHT; x++) {
            Animal *grazer = inside(x, y) ? world->grid[y][x].visitor : NULL;
            if (grazer) {
                const double distance = distance_between(from, grazer->position);
                if (is_alive(grazer) && distance < least) {
                    least = distance;
                    nearest = grazer;
                }
            }
        }
    }
    return nearest;
}

static void move_grazer(World *world, Animal *grazer) {
    Point pasture = {0.0, 0.0};
    if (best_pasture(world, grazer->position, &pasture)) {
        approach(grazer, pasture);
    } else {
        wander(grazer);
    }
    Patch *patch = patch_at(world, grazer->position);
    grazer->energy += graze(patch);
    patch->visitor = grazer;
    animal_pass_day(grazer);
}

static void move_hunter(World *world, Animal *hunter) {
    Animal *prey = nearest_prey(world, hunter->position);
    if (prey) {
        approach(hunter, prey->position);
        if (distance_between(hunter->position, prey->position) < 0.3 &&
            between(0.0, 3.0 * prey->speed) < hunter->speed) {
            hunter->energy += 1.0 + prey->energy * 0.4;
            prey->energy = 0.0;
            world->kills++;
        }
    } else {
        wander(hunter);
    }
    patch_at(world, hunter->position)->scent += 2.0;
    animal_pass_day(hunter);
}

static void world_pass_day(World *world, int day) {
    const double light = 0.2 + 0.01 * abs(day % 30 - 15);
    for (int y = 0; y < HEIGHT; y++) {
        for (int x = 0; x < WIDTH; x++) {
            patch_pass_day(&world->grid[y][x], light);
        }
    }
    for (int i = 0; i < world->grazers.count; i++) {
        move_grazer(world, &world->grazers.animals[i]);
    }
    for (int i = 0; i < world->hunters.count; i++) {
        move_hunter(world, &world->hunters.animals[i]);
    }
    next_generation(&world->grazers, 8.0);
    next_generation(&world->hunters, 18.0);
}

static double biomass(const World *world) {
    double total = 0.0;
    for (int y = 0; y < HEIGHT; y++) {
        for (int x = 0; x < WIDTH; x++) {
            total += food(&world->grid[y][x]);
        }
    }
    return total;
}

static int digest(int sum, Herd herd) {
    for (int i = 0; i < herd.count; i++) {
        const Animal *animal = &herd.animals[i];
        const int place = (int)animal->position.y * WIDTH + (int)animal->position.x;
        sum = (sum * 31 + place + (int)(animal->energy * 100.0)) % 1000003;
    }
    return sum;
}

int main(void) {
    static World world;
    int grazers_left = 0, hunters_left = 0, all_kills = 0, plant_mass = 0, checksum = 0;
    for (int round = 0; round < N; round++) {
        make_world(&world);
        for (int day = 0; day < DAYS; day++) {
            world_pass_day(&world, day);
        }
        grazers_left += world.grazers.count;
        hunters_left += world.hunters.count;
        all_kills += world.kills;
        plant_mass += (int)biomass(&world);
        checksum = digest(digest(checksum, world.grazers), world.hunters);
        free(world.grazers.animals);
        free(world.hunters.animals);
    }
    printf("worlds %d, grazers %d, hunters %d\n", N, grazers_left, hunters_left);
    printf("kills %d, plant mass %d\n", all_kills, plant_mass);
    printf("checksum %d\n", checksum);
    return 0;
}
