import type { SyntaxTag } from "../syntax/ast.js";
import { assign, capture } from "./assign.js";
import { caseTag } from "./case.js";
import { comment, doc, inlineComment, raw } from "./comments.js";
import { cycle, decrement, ifchanged, increment } from "./counters.js";
import { echo, liquid } from "./echo.js";
import { breakTag, continueTag, forTag } from "./for.js";
import { ifTag, unless } from "./if.js";
import { block, layout } from "./layout.js";
import { include, render } from "./partials.js";
import { tablerow } from "./tablerow.js";

export const standardTags: Readonly<Record<string, SyntaxTag>> = {
  if: ifTag,
  unless,
  case: caseTag,
  for: forTag,
  break: breakTag,
  continue: continueTag,
  tablerow,
  cycle,
  ifchanged,
  assign,
  capture,
  increment,
  decrement,
  echo,
  liquid,
  raw,
  comment,
  "#": inlineComment,
  doc,
  render,
  include,
  layout,
  block,
};
