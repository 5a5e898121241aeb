import { required } from "../../../parameters/parameters.js";
import { type ReceiverType, webUrl } from "../receiver-type.js";
import { detailsOf, linesOf, titleOf } from "../wording.js";

/** A workflow of Microsoft Teams that posts a card. A text run, unlike a text block, is not read as Markdown. */
export const teams: ReceiverType = {
  parameters: { url: required(webUrl) },
  send(notice, { url }, network) {
    const line = (text: string, style: object = {}) => ({
      type: "RichTextBlock",
      inlines: [{ type: "TextRun", text, ...style }],
    });
    const content = {
      $schema: "http://adaptivecards.io/schemas/adaptive-card.json",
      type: "AdaptiveCard",
      version: "1.4",
      body: [
        line(titleOf(notice, 300), {
          weight: "Bolder",
          size: "Medium",
          color: notice.status === "firing" ? "Attention" : "Good",
        }),
        ...detailsOf(notice)
          .split("\n")
          .map((text) => line(text)),
        ...linesOf(notice).map((text) => line(text, { fontType: "Monospace", size: "Small" })),
      ],
      actions: [{ type: "Action.OpenUrl", title: "Open in Logferry", url: notice.url }],
    };
    return network.post(url, {
      type: "message",
      attachments: [{ contentType: "application/vnd.microsoft.card.adaptive", content }],
    });
  },
};
