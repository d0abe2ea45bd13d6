import type { PresetName } from '../model/endpoint';
import { MAX_BODY_BYTES } from '../model/message';
import { SECOND } from '../platform/time';
import type { Allowance } from './evaluate';

/** A preset's work grows only in step with its input, and the largest batch must not fail for being large. */
export const PRESET_ALLOWANCE: Allowance = { millis: 10 * SECOND, outputBytes: 2 * MAX_BODY_BYTES };

export interface Preset {
  title: string;
  description: string;
  /** Plain JSONata, which an admin can copy into a transform and adapt. */
  expression: string;
  contentTypes?: { single: string; batch: string };
}

const FLAT_ISSUE = `(
  $flat := $events().(
    $about := $describe($);
    {
      "event": type,
      "timestamp": timestamp,
      "key": data.issue.key ?? null,
      "summary": data.issue.fields.summary ?? null,
      "url": data.issue.key ? $about.url ?? null : null,
      "status": data.issue.fields.status.name ?? null,
      "changes": [$about.changes]
    }
  );
  $delivery.isBatch ? [$flat] : $flat
)`;

/** A section takes 3,000 characters and escaping can make text five times as long; a message takes 50 blocks. */
const SLACK = `(
  $escape := function($text) { $text ~> $replace("&", "&amp;") ~> $replace("<", "&lt;") ~> $replace(">", "&gt;") };
  $section := function($text) { {"type": "section", "text": {"type": "mrkdwn", "text": $text, "verbatim": true}} };
  $count := $count($events());
  $shown := $events()[[0..19]].$describe($);
  {
    "text": $count = 1 ? $escape($clip($shown.title, 300)) : $count & " events",
    "blocks": [
      $shown.(
        $title := $escape($clip(title, $count = 1 ? 300 : 100));
        $section(url ? "<" & url & "|" & $title & ">" : $title)
      ),
      $count = 1 and $shown.text ? $section($escape($clip($shown.text, 600))),
      $count > 20 ? $section("and " & ($count - 20) & " more")
    ]
  }
)`;

/** A TextRun is not read as Markdown, as a TextBlock would be. A message takes 28 KB. */
const TEAMS = `(
  $line := function($run) { {"type": "RichTextBlock", "inlines": [$merge([{"type": "TextRun"}, $run])]} };
  $count := $count($events());
  $shown := $events()[[0..19]].$describe($);
  {
    "type": "message",
    "attachments": [{
      "contentType": "application/vnd.microsoft.card.adaptive",
      "contentUrl": null,
      "content": {
        "$schema": "http://adaptivecards.io/schemas/adaptive-card.json",
        "type": "AdaptiveCard",
        "version": "1.2",
        "body": [
          $shown.$line({
            "text": $clip(title, $count = 1 ? 300 : 100),
            "weight": "bolder",
            "selectAction": url ? {"type": "Action.OpenUrl", "url": url}
          }),
          $count = 1 and $shown.text ? $line({"text": $clip($shown.text, 2000)}),
          $count > 20 ? $line({"text": "and " & ($count - 20) & " more"})
        ]
      }
    }]
  }
)`;

/** Ten embeds, of 6,000 characters in all. Discord folds embeds with the same URL into one, hence the fragment. */
const DISCORD = String.raw`(
  $escape := function($text) { $replace($text, /[\\*_~|<>#@\[\]\x60]/, "\\$0") };
  $count := $count($events());
  {
    "content": $count > 10 ? "The first 10 of " & $count & " events",
    "embeds": [$map($events()[[0..9]], function($event, $index) {(
      $about := $describe($event);
      {
        "title": $clip($escape($clip($about.title, 256)), 256),
        "url": $about.url ? $about.url & ($index > 0 ? "#" & $index),
        "description": $about.text ? $escape($clip($about.text, $count = 1 ? 2000 : 150)),
        "timestamp": $event.timestamp
      }
    )})],
    "allowed_mentions": {"parse": []}
  }
)`;

/** A card's text is HTML, in which nobody can be mentioned. A message takes 32,000 bytes. */
const GOOGLE_CHAT = String.raw`(
  $escape := function($text) { $text ~> $replace("&", "&amp;") ~> $replace("<", "&lt;") ~> $replace(">", "&gt;") };
  $line := function($html) { {"textParagraph": {"text": $html}} };
  $count := $count($events());
  $shown := $events()[[0..19]].$describe($);
  {
    "cardsV2": [{"cardId": "hookline", "card": {"sections": [{"widgets": [
      $shown.(
        $title := $escape($clip(title, $count = 1 ? 300 : 100));
        $line(url ? '<a href="' & url & '">' & $title & "</a>" : $title)
      ),
      $count = 1 and $shown.text ? $line($replace($escape($clip($shown.text, 2000)), "\n", "<br>")),
      $count > 20 ? $line("and " & ($count - 20) & " more")
    ]}]}}]
  }
)`;

const CLOUDEVENTS = `(
  $all := $events().{
    "specversion": "1.0",
    "id": id,
    "source": data.site.url ?? "urn:hookline",
    "type": "hookline." & type,
    "subject": data.issue.key,
    "time": timestamp,
    "datacontenttype": "application/json",
    "data": data
  };
  $delivery.isBatch ? [$all] : $all
)`;

/** Names what it sends, so no account id and nothing that a user typed can get in. */
const ANALYTICS = `(
  $calls := $events().{
    "type": "track",
    "event": type,
    "messageId": id,
    "anonymousId": data.site.cloudId ?? "hookline",
    "timestamp": timestamp,
    "properties": (
      $fields := data.issue.fields;
      {
        "issueId": data.issue.id,
        "projectId": $fields.project.id,
        "issueType": $fields.issuetype.name,
        "status": $fields.status.name,
        "changedFields": [$distinct(data.changelog.items.(fieldId ?? field))]
      }
    )
  };
  $delivery.isBatch ? {"batch": [$calls]} : $calls
)`;

export const PRESETS: Record<PresetName, Preset> = {
  'flat-issue': {
    title: 'Flat issue',
    description: "The issue's key, summary, URL, status and changes, side by side.",
    expression: FLAT_ISSUE,
  },
  slack: { title: 'Slack', description: 'A message for a Slack incoming webhook.', expression: SLACK },
  teams: {
    title: 'Microsoft Teams',
    description: 'An Adaptive Card for a Teams workflow or incoming webhook.',
    expression: TEAMS,
  },
  discord: { title: 'Discord', description: 'Embeds for a Discord webhook. Nobody is pinged.', expression: DISCORD },
  'google-chat': { title: 'Google Chat', description: 'A card for a Google Chat webhook.', expression: GOOGLE_CHAT },
  cloudevents: {
    title: 'CloudEvents',
    description: 'CloudEvents 1.0 in structured JSON.',
    expression: CLOUDEVENTS,
    contentTypes: { single: 'application/cloudevents+json', batch: 'application/cloudevents-batch+json' },
  },
  analytics: {
    title: 'Analytics',
    description: "A track call for Segment's HTTP API, with no personal data.",
    expression: ANALYTICS,
  },
};
