import { required } from "../../../parameters/parameters.js";
import { detailsOf, entryLinesOf, titleOf } from "../format.js";
import { type ReceiverType, webUrl } from "../receiver-type.js";

/** A Microsoft Teams workflow that posts a card. It uses `TextRun`, because a `TextBlock` is read as Markdown. */
export const teams: ReceiverType = {
  parameters: { url: required(webUrl) },
  send(notification, { url }, network) {
    const line = (text: string, style: object = {}) => ({
      type: "RichTextBlock",
      inlines: [{ type: "TextRun", text, ...style }],
    });
    const content = {
      $schema: "http://adaptivecards.io/schemas/adaptive-card.json",
      type: "AdaptiveCard",
      version: "1.4",
      body: [
        line(titleOf(notification, 300), {
          weight: "Bolder",
          size: "Medium",
          color: notification.status === "firing" ? "Attention" : "Good",
        }),
        ...detailsOf(notification)
          .split("\n")
          .map((text) => line(text)),
        ...entryLinesOf(notification).map((text) => line(text, { fontType: "Monospace", size: "Small" })),
      ],
      actions: [{ type: "Action.OpenUrl", title: "Open in Logferry", url: notification.url }],
    };
    return network.post(url, {
      type: "message",
      attachments: [{ contentType: "application/vnd.microsoft.card.adaptive", content }],
    });
  },
};
