import { required } from "../../../parameters/parameters.js";
import { cutText } from "../../../values/text.js";
import { textOf, titleOf } from "../format.js";
import { type ReceiverType, webUrl } from "../receiver-type.js";

const TITLE_LENGTH = 256;
// Discord accepts 4,096 characters, and the code fence needs a few of them.
const TEXT_LENGTH = 4000;
const COLOURS = { firing: 0xdc3d43, resolved: 0x1fa187 };

/** A Discord channel's webhook. The text goes in a code block, so that none of it is read as markup. */
export const discord: ReceiverType = {
  parameters: { url: required(webUrl) },
  send(notification, { url }, network) {
    const embed = {
      title: titleOf(notification, TITLE_LENGTH),
      url: notification.url,
      description: `\`\`\`\n${cutText(textOf(notification).replaceAll("`", "'"), TEXT_LENGTH)}\n\`\`\``,
      color: COLOURS[notification.status],
    };
    return network.post(url, { embeds: [embed], allowed_mentions: { parse: [] } });
  },
};
