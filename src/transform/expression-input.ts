import { z } from 'zod';
import { EXPRESSION_LIMITS, syntaxErrorIn } from './evaluate';

/** JSONata as an admin submits it. */
export const expressionInput = z
  .string()
  .trim()
  .min(1, { error: 'The expression is empty. Use null for none.', abort: true })
  .max(EXPRESSION_LIMITS.characters, {
    error: `An expression may have at most ${EXPRESSION_LIMITS.characters} characters.`,
    abort: true,
  })
  .superRefine((expression, context) => {
    const error = syntaxErrorIn(expression);
    const hint = /\{\{\s*\w/.test(expression)
      ? ' JSONata has no {{…}}: write a path by itself, such as data.issue.key.'
      : '';
    if (error) context.addIssue({ code: 'custom', message: `This is not valid JSONata: ${error.message}${hint}` });
  });

export const transformNameInput = z
  .string()
  .trim()
  .regex(
    /^\w[\w.-]{0,63}$/,
    'A name has up to 64 letters, digits, "-", "_" and ".", and starts with neither "-" nor ".".',
  );
