import { required } from "../../../parameters/parameters.js";
import { cutText } from "../../../values/text.js";
import { detailsOf, entryLinesOf, titleOf } from "../format.js";
import { type ReceiverType, webUrl } from "../receiver-type.js";

const HEADER_LENGTH = 150;
const SECTION_LENGTH = 3000;
const ENTITIES: Record<string, string> = { "&": "&amp;", "<": "&lt;", ">": "&gt;" };

/** A Slack incoming webhook. Everything but the link is sent as plain text. */
export const slack: ReceiverType = {
  parameters: { url: required(webUrl) },
  send(notification, { url }, network) {
    const plain = (text: string, length: number) => ({ type: "plain_text", text: escaped(text, length), emoji: false });
    const sections = [detailsOf(notification), entryLinesOf(notification).join("\n")].filter(Boolean);
    const title = titleOf(notification, HEADER_LENGTH);
    const blocks = [
      { type: "header", text: plain(title, HEADER_LENGTH) },
      ...sections.map((text) => ({ type: "section", text: plain(text, SECTION_LENGTH) })),
      {
        type: "section",
        text: {
          type: "mrkdwn",
          verbatim: true,
          text: `<${escaped(notification.url, SECTION_LENGTH - 30)}|Open in Logferry>`,
        },
      },
    ];
    return network.post(url, { text: escaped(title, SECTION_LENGTH), mrkdwn: false, unfurl_links: false, blocks });
  },
};

function escaped(text: string, length: number): string {
  return cutText(
    text.replace(/[&<>]/g, (sign) => ENTITIES[sign] ?? ""),
    length,
  ).replace(/&[a-z]{0,3}…$/, "…");
}
