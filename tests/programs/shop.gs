module Shop
import System

cost = (item) -> {
    var amount = item.price * item.count
    return amount
}

total = (items) -> {
    var sum = 0
    for (i = 0; i < items.length; i++) {
        sum += cost(items[i])
    }
    return sum
}

basket = new [new { name = "tea" price = 3 count = 2 }, new { name = "jam" price = 4 count = 3 }]
print(total(basket))
print("done")
