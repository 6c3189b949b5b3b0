"""JSON for standards that want numbers. Decimals keep their digits and never pass through a float."""

import msgspec

encode = msgspec.json.Encoder(decimal_format="number").encode
