import { type Edge, Handle, type Node, type NodeProps, Position, ReactFlow } from "@xyflow/react";
import "@xyflow/react/dist/base.css";
import { Plus } from "lucide-react";
import { createContext, type ReactNode, useContext, useLayoutEffect, useMemo, useRef, useState } from "react";
import type { Attributes, Campaign } from "../../api/types.js";
import "./diagram.css";
import { type Box, layOut } from "./layout.js";

type BoxNode = Node<{ box: Box }>;

const OnChoose = createContext<((box: Box) => void) | undefined>(undefined);

function BoxView({ data: { box } }: NodeProps<BoxNode>): ReactNode {
  const onChoose = useContext(OnChoose);
  const { kind, title, icon: Icon, tone, aside, note, counts } = box;
  const Tag = onChoose ? "button" : "div";
  return (
    <>
      <Handle type="target" position={Position.Top} isConnectable={false} />
      <Tag
        className="diagram-box"
        data-kind={kind}
        data-tone={tone}
        title={[title, note].filter(Boolean).join("\n")}
        aria-label={kind === "add" ? title : undefined}
        onClick={onChoose && (() => onChoose(box))}
      >
        {kind === "add" ? (
          <Plus />
        ) : (
          <>
            {Icon && (
              <span className="diagram-icon">
                <Icon />
              </span>
            )}
            <span className="diagram-text">
              {(aside ?? counts) && (
                <span className="muted small truncate">{[aside, counts].filter(Boolean).join(" · ")}</span>
              )}
              <strong>{title}</strong>
              {note && <span className="muted small truncate">{note}</span>}
            </span>
          </>
        )}
      </Tag>
      <Handle type="source" position={Position.Bottom} isConnectable={false} />
    </>
  );
}

const NODE_TYPES = { box: BoxView };
/** The diagram lays itself out and scrolls as a page does, so nothing needs dragging. */
const STILL = {
  nodesDraggable: false,
  nodesConnectable: false,
  nodesFocusable: false,
  edgesFocusable: false,
  elementsSelectable: false,
  panOnDrag: false,
  zoomOnScroll: false,
  zoomOnPinch: false,
  zoomOnDoubleClick: false,
  preventScrolling: false,
  panActivationKeyCode: null,
  deleteKeyCode: null,
  disableKeyboardA11y: true,
};

interface Props {
  /** As its YAML reads. */
  campaign: Attributes;
  /** The same campaign as it runs, for its counts. */
  running?: Campaign;
  /** Makes it editable. */
  onChoose?: (box: Box) => void;
}

export function Diagram({ campaign, running, onChoose }: Props): ReactNode {
  const [available, setAvailable] = useState(Infinity);
  const editable = onChoose !== undefined;
  const { nodes, edges, width, height } = useMemo(() => {
    const { boxes, ...size } = layOut(campaign, running, editable, available);
    return {
      ...size,
      nodes: boxes.map((box, index): BoxNode => {
        const { x, y, width, height } = box;
        // With these known, nothing waits to be measured.
        const handles = [
          { type: "target", position: Position.Top, x: width / 2, y: 0, width: 0, height: 0 } as const,
          { type: "source", position: Position.Bottom, x: width / 2, y: height, width: 0, height: 0 } as const,
        ];
        return { id: String(index), type: "box", position: { x, y }, width, height, handles, data: { box } };
      }),
      edges: boxes.flatMap(({ from }, index) =>
        from.map((source): Edge => {
          // Arms come together just above the step that follows them.
          const pathOptions = {
            borderRadius: 10,
            offset: 0,
            stepPosition: from.length > 1 ? joinAt(boxes[source], boxes[index]) : 0.5,
          };
          return {
            id: `${source}-${index}`,
            source: String(source),
            target: String(index),
            type: "smoothstep",
            domAttributes: { "aria-hidden": true },
            ...{ pathOptions },
          };
        }),
      ),
    };
  }, [campaign, running, editable, available]);

  const scroller = useRef<HTMLDivElement>(null);
  useLayoutEffect(() => {
    const box = scroller.current;
    if (!box) return undefined;
    const centring = new ResizeObserver(() => {
      setAvailable(box.clientWidth);
      box.scrollLeft = (width - box.clientWidth) / 2;
    });
    centring.observe(box);
    return () => centring.disconnect();
  }, [width]);

  return (
    <div ref={scroller} className="diagram" role="group" aria-label="Diagram of the steps" tabIndex={0}>
      <div style={{ width, height }}>
        <OnChoose value={onChoose}>
          <ReactFlow nodes={nodes} edges={edges} nodeTypes={NODE_TYPES} {...STILL} />
        </OnChoose>
      </div>
    </div>
  );
}

const JOIN_ABOVE = 22;

function joinAt(from = { y: 0, height: 0 }, to = { y: 1 }): number {
  return 1 - JOIN_ABOVE / (to.y - from.y - from.height);
}
