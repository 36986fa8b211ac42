"""Prints what transformers computes in float32 for the test models, as JSON.

Tests compare engines with the output, so they need no PyTorch. To record it again, with torch and transformers:

    python tools/convertmodel/reference.py "$(scripts/models.sh)" >internal/base/testenv/testdata/transformers.json
"""

import argparse
import json
from pathlib import Path
from typing import NamedTuple

import torch
import transformers

TOP_TOKENS = 5
# Rounding keeps the file small, and is finer than any engine agrees with transformers.
LOGPROB_PLACES = 4
EMBEDDING_PLACES = 6


class Case(NamedTuple):
    name: str
    prompt: str
    answer: str


LONG_ANSWER = (
    " The first job each morning was to walk the length of the wall and look for stones that the night had moved."
    " Most days there were none. After a storm there might be a dozen, and each had to be carried back up the beach"
    " and set in its old place before the tide turned. Her father had done the same work for thirty years, and had"
    " kept a record of it in a row of green notebooks that still stood on the shelf above the stove.\n\n"
    "The second job was the ferry. It left at seven, whether or not anyone was on board, because the mail had to"
    " reach the mainland by nine. In summer it carried walkers, bicycles and crates of lobsters. In winter it often"
    " carried nothing but the mail bag and the nurse, who came over on Tuesdays and slept through the crossing"
    " with her boots on the heater.\n\n"
    "By noon she was back in the office, where the letters from the council were waiting. They wanted to know how"
    " many boats had used the harbour, how much fuel had been sold, and why the light at the end of the pier had"
    " cost twice as much to repair as the year before. She answered them in order, in short sentences, and gave the"
    " real numbers even when they were bad. Then she locked the door, made a pot of tea, and took down the last of"
    " the green notebooks. There were eleven blank pages left in it. She wrote the date, the direction of the wind"
    " and the number of stones, and went out to meet the evening boat."
)

CASES = [
    Case(
        "prose",
        "The village had only one bakery, and",
        " it opened before dawn. By six o'clock the smell of bread had reached every house on the street.",
    ),
    Case(
        "code",
        "def mean(values):\n",
        '    if not values:\n        raise ValueError("no values")\n    return sum(values) / len(values)\n',
    ),
    Case(
        "nested list",
        "Things to pack:\n",
        "- Clothes\n  - Socks\n  - Coats\n    1. Rain\n    2. Winter\n- Food\n  - Apples\n",
    ),
    Case(
        "json",
        "The order as JSON:\n",
        '{"id": 1042, "paid": true, "items": [{"name": "lamp", "price": 19.5}], "note": null}',
    ),
    Case(
        "html",
        "<!DOCTYPE html>\n<html>\n",
        '<head><title>Tides</title></head>\n<body><p class="note">High &amp; low</p></body>\n</html>',
    ),
    Case("emoji", "We won the match!", " 🎉🎉 So proud of this team ❤️ See you on Friday 👍🏽"),
    Case("korean", "오늘 날씨는", " 맑고 따뜻합니다. 산책을 갑시다."),
    Case("long", "A day in the life of the harbour keeper.", LONG_ANSWER),
]

EMBEDDED_TEXTS = {
    "prose": "The ferry leaves at seven, whether or not anyone is on board.",
    "upper case": "WARNING: Do NOT Open The Valve While The Pump Is Running!",
    "accents": "Zoë ordered a crème brûlée at the café in São Paulo.",
    "cjk": "東京は日本の首都です。北京是中国的首都。",
    "code": "total = price * (1 + rate) if rate >= 0 else price",
    "typography": "“It’s late,” she said — and the boat hadn’t left…",
    "long": LONG_ANSWER,
}


def rounded(values: list[float], places: int) -> list[float]:
    return [round(value, places) for value in values]


def score_cases(folder: Path) -> list[dict[str, object]]:
    """Scores each answer in one pass, after its prompt and with no start token."""
    tokenizer = transformers.AutoTokenizer.from_pretrained(folder, local_files_only=True)
    model = transformers.AutoModelForCausalLM.from_pretrained(folder, local_files_only=True, dtype=torch.float32)

    records: list[dict[str, object]] = []
    for case in CASES:
        prompt_ids = tokenizer.encode(case.prompt)
        answer_ids = tokenizer.encode(case.answer)
        logits = model(torch.tensor([prompt_ids + answer_ids])).logits[0]

        # The logits at one position are those of the next token.
        logprobs = logits[len(prompt_ids) - 1 : -1].log_softmax(dim=-1)
        chosen = logprobs[range(len(answer_ids)), answer_ids]
        top = logprobs.topk(TOP_TOKENS)

        records.append(
            {
                "name": case.name,
                "prompt": case.prompt,
                "answer": case.answer,
                "prompt_ids": prompt_ids,
                "answer_ids": answer_ids,
                "logprobs": rounded(chosen.tolist(), LOGPROB_PLACES),
                "top_ids": top.indices.tolist(),
                "top_logprobs": [rounded(row, LOGPROB_PLACES) for row in top.values.tolist()],
            }
        )
    return records


def embed_texts(folder: Path) -> list[dict[str, object]]:
    """Embeds each text as the mean over its tokens, scaled to length 1."""
    tokenizer = transformers.AutoTokenizer.from_pretrained(folder, local_files_only=True)
    model = transformers.AutoModel.from_pretrained(folder, local_files_only=True, dtype=torch.float32)

    records: list[dict[str, object]] = []
    for name, text in EMBEDDED_TEXTS.items():
        mean = model(torch.tensor([tokenizer.encode(text)])).last_hidden_state[0].mean(dim=0)
        vector = mean / mean.norm()
        records.append({"name": name, "text": text, "vector": rounded(vector.tolist(), EMBEDDING_PLACES)})
    return records


def json_list(records: list[dict[str, object]]) -> str:
    """Gives each record one line, so that a change shows in a diff while the file stays small."""
    lines = [json.dumps(record, ensure_ascii=False, separators=(",", ":")) for record in records]
    return "[\n" + ",\n".join(lines) + "\n]"


def main() -> None:
    parser = argparse.ArgumentParser(description="Record what transformers computes for the test models.")
    parser.add_argument("models", type=Path, help="the folder that scripts/models.sh prints")
    models: Path = parser.parse_args().models

    torch.set_num_threads(1)
    torch.set_grad_enabled(False)
    members = {
        "versions": json.dumps({"transformers": transformers.__version__, "torch": torch.__version__}),
        "gpt2": json_list(score_cases(models / "gpt2")),
        "distilgpt2": json_list(score_cases(models / "distilgpt2")),
        "all-minilm": json_list(embed_texts(models / "all-minilm")),
    }
    print("{\n" + ",\n".join(f'"{name}": {value}' for name, value in members.items()) + "\n}")


if __name__ == "__main__":
    main()
