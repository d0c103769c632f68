const MAX_REMEMBERED = 1000;

/** A function that works out each answer once. Its keys come from people's data, so it forgets all when it is full. */
export function remembered<Value>(compute: (key: string) => Value): (key: string) => Value {
  const answers = new Map<string, { value: Value }>();
  return (key) => {
    let answer = answers.get(key);
    if (!answer) {
      if (answers.size >= MAX_REMEMBERED) answers.clear();
      answers.set(key, (answer = { value: compute(key) }));
    }
    return answer.value;
  };
}
