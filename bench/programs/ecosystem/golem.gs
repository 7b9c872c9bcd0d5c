# Simulates plants, grazers and hunters on a grid, in one new world after another.
# Exercises small methods, float arithmetic, options, a grid of rows, and objects taken out, changed and put back.
using core
using math

let N = 20

let width = 40
let height = 30
let days = 60
let sight = 3

type Random(seed: int) {
    let mut state = seed

    func below(limit: int) -> int {
        state := 16807 * (state % 127773) - 2836 * (state / 127773)
        if state < 0 {
            state := state + 2147483647
        }
        return state % limit
    }
}

let random = Random(1859)

func between(low: float, high: float) -> float {
    return low + (high - low) * random.below(10000).to_f() / 10000.0
}

func clamp(value: float, low: float, high: float) -> float {
    if value < low {
        return low
    }
    if value > high {
        return high
    }
    return value
}

func inside(column: int, row: int) -> bool {
    return column >= 0 && column < width && row >= 0 && row < height
}

type Point(east: float, south: float) {
    @Getter
    let x = east
    @Getter
    let y = south

    func column() -> int {
        return x.to_i()
    }

    func row() -> int {
        return y.to_i()
    }

    func distanceTo(other: Point) -> float {
        let dx = other.getX() - x
        let dy = other.getY() - y
        return sqrt(dx * dx + dy * dy)
    }

    func moved(dx: float, dy: float) -> Point {
        return Point(clamp(x + dx, 0.0, width.to_f() - 0.5), clamp(y + dy, 0.0, height.to_f() - 0.5))
    }
}

type Plant(limit: float) {
    let fullSize = limit
    @Getter
    let mut size = 0.5

    func grow(light: float) {
        size := size + light * size * (1.0 - size / fullSize)
    }

    func crop() -> float {
        let bite = size * 0.7
        size := size - bite
        return bite
    }
}

type Patch(soil: float) {
    let fertility = soil
    let mut plant = None<Plant>
    # The hunters' smell, which fades.
    let mut scent = 0.0
    # The index of the last grazer to stop here today.
    @Getter
    @Setter
    let mut visitor = None<int>

    func food() -> float {
        if plant.isNone() {
            return 0.0
        }
        return plant.unwrap().getSize()
    }

    func appeal() -> float {
        return food() - scent
    }

    func sow() {
        plant := Some(Plant(fertility))
    }

    func mark() {
        scent := scent + 2.0
    }

    func passDay(light: float) {
        scent := scent * 0.75
        visitor := None<int>
        if plant.isSome() {
            let growing = plant.unwrap()
            growing.grow(light)
            plant := Some(growing)
        } else if random.below(12) = 0 {
            sow()
        }
    }

    func graze() -> float {
        if plant.isNone() {
            return 0.0
        }
        let eaten = plant.unwrap()
        let bite = eaten.crop()
        if eaten.getSize() < 0.2 {
            plant := None<Plant>
        } else {
            plant := Some(eaten)
        }
        return bite
    }
}

type Animal(home: Point, pace: float, reserve: float) {
    @Getter
    let mut position = home
    @Getter
    let speed = pace
    @Getter
    let mut energy = reserve
    let mut age = 0

    func isAlive() -> bool {
        return energy > 0.0 && age < 40
    }

    func eat(amount: float) {
        energy := energy + amount
    }

    func die() {
        energy := 0.0
    }

    func passDay() {
        age := age + 1
        energy := energy - 0.3 - 0.2 * speed * speed
    }

    func approach(goal: Point) {
        let distance = position.distanceTo(goal)
        if distance <= speed {
            position := goal
        } else {
            let share = speed / distance
            let dx = (goal.getX() - position.getX()) * share
            let dy = (goal.getY() - position.getY()) * share
            position := position.moved(dx, dy)
        }
    }

    func wander() {
        let dx = between(-speed, speed)
        let dy = between(-speed, speed)
        position := position.moved(dx, dy)
    }

    func breed(threshold: float) -> option<Animal> {
        if energy < threshold || age < 4 {
            return None<Animal>
        }
        energy := energy / 2.0
        let young = Animal(position, clamp(speed + between(-0.1, 0.1), 0.5, 2.5), energy)
        young.wander()
        return Some(young)
    }
}

func makeGrid() -> Patch[][] {
    let mut rows = [::Patch[]]
    while rows.length() < height {
        let mut row = [::Patch]
        while row.length() < width {
            let patch = Patch(between(1.5, 4.0))
            if random.below(3) > 0 {
                patch.sow()
            }
            row := row.add(patch)
        }
        rows := rows.add(row)
    }
    return rows
}

func makeAnimals(count: int, speed: float, energy: float) -> Animal[] {
    let mut animals = [::Animal]
    while animals.length() < count {
        let x = between(0.0, width.to_f())
        let y = between(0.0, height.to_f())
        animals := animals.add(Animal(Point(x, y), speed, energy))
    }
    return animals
}

# The living, each followed by its young if it has any today.
func nextGeneration(animals: Animal[], threshold: float) -> Animal[] {
    let mut next = [::Animal]
    let mut i = 0
    while i < animals.length() {
        let animal = animals[i]
        if animal.isAlive() {
            let young = animal.breed(threshold)
            next := next.add(animal)
            if young.isSome() {
                next := next.add(young.unwrap())
            }
        }
        i := i + 1
    }
    return next
}

type World() {
    let mut grid = makeGrid()
    @Getter
    let mut grazers = makeAnimals(200, 1.0, 5.0)
    @Getter
    let mut hunters = makeAnimals(20, 1.5, 12.0)
    @Getter
    let mut kills = 0

    func growPlants(light: float) {
        let mut y = 0
        while y < height {
            let mut row = grid[y]
            let mut x = 0
            while x < width {
                let patch = row[x]
                patch.passDay(light)
                row[x] := patch
                x := x + 1
            }
            grid[y] := row
            y := y + 1
        }
    }

    # The middle of the most appealing patch next to a point, if any is worth the walk.
    func bestPasture(from: Point) -> option<Point> {
        let mut best = None<Point>
        let mut most = 0.4
        let mut y = from.row() - 1
        while y <= from.row() + 1 {
            let mut x = from.column() - 1
            while x <= from.column() + 1 {
                if inside(x, y) {
                    let appeal = grid[y][x].appeal()
                    if appeal > most {
                        most := appeal
                        best := Some(Point(x.to_f() + 0.5, y.to_f() + 0.5))
                    }
                }
                x := x + 1
            }
            y := y + 1
        }
        return best
    }

    func nearestPrey(from: Point) -> option<int> {
        let mut nearest = None<int>
        let mut least = 100.0
        let mut y = from.row() - sight
        while y <= from.row() + sight {
            let mut x = from.column() - sight
            while x <= from.column() + sight {
                if inside(x, y) {
                    let visitor = grid[y][x].getVisitor()
                    if visitor.isSome() {
                        let grazer = grazers[visitor.unwrap()]
                        let distance = from.distanceTo(grazer.getPosition())
                        if grazer.isAlive() && distance < least {
                            least := distance
                            nearest := visitor
                        }
                    }
                }
                x := x + 1
            }
            y := y + 1
        }
        return nearest
    }

    func moveGrazer(index: int) {
        let grazer = grazers[index]
        let pasture = bestPasture(grazer.getPosition())
        if pasture.isSome() {
            grazer.approach(pasture.unwrap())
        } else {
            grazer.wander()
        }
        let x = grazer.getPosition().column()
        let y = grazer.getPosition().row()
        let mut row = grid[y]
        let patch = row[x]
        grazer.eat(patch.graze())
        patch.setVisitor(Some(index))
        row[x] := patch
        grid[y] := row
        grazer.passDay()
        grazers[index] := grazer
    }

    func moveHunter(index: int) {
        let hunter = hunters[index]
        let target = nearestPrey(hunter.getPosition())
        if target.isSome() {
            let prey = grazers[target.unwrap()]
            hunter.approach(prey.getPosition())
            if hunter.getPosition().distanceTo(prey.getPosition()) < 0.3 {
                if between(0.0, 3.0 * prey.getSpeed()) < hunter.getSpeed() {
                    hunter.eat(1.0 + prey.getEnergy() * 0.4)
                    prey.die()
                    grazers[target.unwrap()] := prey
                    kills := kills + 1
                }
            }
        } else {
            hunter.wander()
        }
        let x = hunter.getPosition().column()
        let y = hunter.getPosition().row()
        let mut row = grid[y]
        let patch = row[x]
        patch.mark()
        row[x] := patch
        grid[y] := row
        hunter.passDay()
        hunters[index] := hunter
    }

    func passDay(day: int) {
        growPlants(0.2 + 0.01 * abs((day % 30 - 15).to_f()))
        let mut i = 0
        while i < grazers.length() {
            moveGrazer(i)
            i := i + 1
        }
        i := 0
        while i < hunters.length() {
            moveHunter(i)
            i := i + 1
        }
        grazers := nextGeneration(grazers, 8.0)
        hunters := nextGeneration(hunters, 18.0)
    }

    func biomass() -> float {
        let mut total = 0.0
        let mut y = 0
        while y < height {
            let mut x = 0
            while x < width {
                total := total + grid[y][x].food()
                x := x + 1
            }
            y := y + 1
        }
        return total
    }
}

func digest(mut sum: int, animals: Animal[]) -> int {
    let mut i = 0
    while i < animals.length() {
        let animal = animals[i]
        let place = animal.getPosition().row() * width + animal.getPosition().column()
        sum := (sum * 31 + place + (animal.getEnergy() * 100.0).to_i()) % 1000003
        i := i + 1
    }
    return sum
}

let mut grazersLeft = 0
let mut huntersLeft = 0
let mut allKills = 0
let mut plantMass = 0
let mut checksum = 0
let mut round = 0
while round < N {
    let world = World()
    let mut day = 0
    while day < days {
        world.passDay(day)
        day := day + 1
    }
    grazersLeft := grazersLeft + world.getGrazers().length()
    huntersLeft := huntersLeft + world.getHunters().length()
    allKills := allKills + world.getKills()
    plantMass := plantMass + world.biomass().to_i()
    checksum := digest(digest(checksum, world.getGrazers()), world.getHunters())
    round := round + 1
}
println("worlds $N, grazers $grazersLeft, hunters $huntersLeft")
println("kills $allKills, plant mass $plantMass")
println("checksum $checksum")
