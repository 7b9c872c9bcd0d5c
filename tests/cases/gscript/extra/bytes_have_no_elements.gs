module BytesHaveNoElements
import System

try print("abc".bytes[0]) catch (e) print(e.message)
