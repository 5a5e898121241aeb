import { required } from "../../../parameters/parameters.js";
import { cutText } from "../../../values/text.js";
import { type ReceiverType, webUrl } from "../receiver-type.js";
import { textOf, titleOf } from "../wording.js";

const TITLE_LENGTH = 256;
// Discord takes 4,096, and the fence needs a few.
const TEXT_LENGTH = 4000;
const COLOURS = { firing: 0xdc3d43, resolved: 0x1fa187 };

/** A webhook of a Discord channel. In a block of code, nothing is markup. */
export const discord: ReceiverType = {
  parameters: { url: required(webUrl) },
  send(notice, { url }, network) {
    const embed = {
      title: titleOf(notice, TITLE_LENGTH),
      url: notice.url,
      description: `\`\`\`\n${cutText(textOf(notice).replaceAll("`", "'"), TEXT_LENGTH)}\n\`\`\``,
      color: COLOURS[notice.status],
    };
    return network.post(url, { embeds: [embed], allowed_mentions: { parse: [] } });
  },
};
